// What is done when a potential that was accepted turns out to leave the fluid.

#pragma once

#include <optional>
#include <string_view>

#include "inversion/state.h"

namespace pairinv {

/// Ends the remark on such a run.
inline constexpr std::string_view relapse_remark = " after all";

inline bool is_relapse(const Record& record) { return record.remark.ends_with(relapse_remark); }

/// The remark on a healthy run whose step is taken back.
inline constexpr std::string_view worse_remark = "did worse";

inline bool stayed_fluid(const Record& record) {
  return record.accepted || record.remark == worse_remark;
}

/// Whether the last run or the one before it was such a run.
bool has_retreated(const InversionState& state);

/// The last potential that was accepted in these boxes, and differs clearly from all that relapsed.
std::optional<Potentials> earlier_fluid(const PotentialGrid& grids, const InversionState& state);

}  // namespace pairinv
