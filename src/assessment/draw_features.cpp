#include "assessment/draw_features.h"

#include <algorithm>

namespace pairinv {

DrawFeatures features_of_draws(const ChannelGrid& grid, int dimension, const Potential& potential,
                               const Matrix& deviations) {
  const auto features = [&](const Vector& change) {
    return features_of(changed_potential(potential, to_std(grid.radii()),
                                         to_std(grid.thermal_energy() * change.head(grid.nodes())),
                                         grid.core_unit() * change[grid.core_index()],
                                         grid.amplitude_unit() * change[grid.amplitude_index()]),
                       dimension, grid.thermal_energy());
  };
  DrawFeatures all{features(Vector::Zero(grid.size())), {}, {}};
  std::vector<Features> drawn;
  for (const auto deviation : deviations.colwise()) drawn.push_back(features(deviation));
  constexpr double outer_share = 0.025;
  const auto outer = static_cast<long>(outer_share * static_cast<double>(drawn.size()));
  for (const auto member :
       {&Features::well_depth, &Features::well_position, &Features::second_virial}) {
    std::vector<double> values(drawn.size());
    std::ranges::transform(drawn, values.begin(), member);
    std::ranges::sort(values);
    all.low.*member = values[outer];
    all.high.*member = values.rbegin()[outer];
  }
  return all;
}

}  // namespace pairinv
