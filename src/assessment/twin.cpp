#include "assessment/twin.h"

#include <fmt/ranges.h>
#include <algorithm>

namespace pairinv {
namespace {

/// Errors come from blocks, so their tails are longer than those of a normal variable.
constexpr double significant_difference = 4;
/// Boxes of different sizes differ in any statistic by up to about this over N.
constexpr double size_effect = 4;

}  // namespace

TwinComparison compare_with_twin(const HigherOrder& target, const HigherOrder& twin) {
  const auto inverse = [](int particles) { return particles > 0 ? 1.0 / particles : 0; };
  const double floor = size_effect * std::abs(inverse(target.particles) - inverse(twin.particles));
  TwinComparison comparison;
  std::vector<std::string> findings;
  double largest = 0;
  for (const LocalStatistic& statistic : local_statistics) {
    if ((twin.*statistic.table).empty()) continue;
    const Difference found =
        largest_difference(target.*statistic.table, twin.*statistic.table, floor);
    comparison.differences.emplace_back(statistic.name, found);
    largest = std::max(largest, found.significance);
    if (found.significance > significant_difference)
      findings.push_back(fmt::format("{} by {:.0f} standard errors, most at {} = {:.3g}",
                                     statistic.name, found.significance, statistic.argument,
                                     found.argument));
  }
  comparison.differs = !findings.empty();
  comparison.sentence =
      comparison.differs
          ? fmt::format(
                "Beyond pairs, the target differs significantly from its equilibrium twin: {}. If "
                "g2 and S are met, a pair potential in equilibrium does not describe it fully.",
                fmt::join(findings, "; "))
          : fmt::format(
                "Beyond pairs, the target does not differ significantly from its equilibrium twin: "
                "holes, nearest neighbours and angles agree within {:.1f} standard errors.",
                largest);
  return comparison;
}

}  // namespace pairinv
