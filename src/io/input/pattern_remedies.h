// Finds the options with which a refused pattern would pass.

#pragma once

#include "io/input/target_context.h"

namespace pairinv {

/// By Normalisation.
inline constexpr std::array normalisation_names{"none", "squared-mean", "mean-square"};

/// What an entry of `total_scattering` says of its file.
struct PatternOptions {
  TableOptions table;
  std::optional<Normalisation> normalisation{};
  bool follows_source = false;  ///< the normalisation is the convention of the file's program
};

/// What to do about a pattern that was refused. `reread` reads its file with other options.
std::string pattern_remedy(const TotalScattering& total, const PatternOptions& options,
                           const std::function<TotalScattering(const PatternOptions&)>& reread,
                           const TargetContext& context);

}  // namespace pairinv
