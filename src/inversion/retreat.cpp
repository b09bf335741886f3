#include "inversion/retreat.h"

#include <algorithm>
#include <span>

namespace pairinv {
namespace {

/// In kT. A potential that is closer to one that left the fluid would only do so a little later.
constexpr double least_retreat = 0.05;

}  // namespace

bool has_retreated(const InversionState& state) {
  const std::size_t last = std::min<std::size_t>(state.history.size(), 2);
  return std::ranges::any_of(std::span(state.history).last(last), is_relapse);
}

std::optional<Potentials> earlier_fluid(const PotentialGrid& grids, const InversionState& state) {
  for (int i = state.current; i >= 0; --i) {
    const Record& record = state.history[i];
    const auto is_near_relapse = [&](const Record& other) {
      return is_relapse(other) &&
             grids.extent(grids.of(other.potentials) - grids.of(record.potentials)) < least_retreat;
    };
    if (record.accepted && record.particles() == state.particles() &&
        std::ranges::none_of(state.history, is_near_relapse))
      return record.potentials;
  }
  return std::nullopt;
}

}  // namespace pairinv
