#include "io/results/draws.h"

#include <fmt/format.h>

#include "model/features.h"

namespace pairinv {
namespace {

/// What a draw does to the terms that are no functions on the radii.
ResultTable scalar_changes(const ChannelGrid& grid, const std::string& name,
                           const Matrix& deviations) {
  return {"",
          suffixed("draw_changes", name),
          "",
          {{"core_diameter", "", grid.core_unit() * deviations.row(grid.core_index())},
           {"tail_amplitude", "", grid.amplitude_unit() * deviations.row(grid.amplitude_index())},
           {"v_short", "",
            grid.thermal_energy() * deviations.topRows(grid.nodes()).transpose().reshaped(),
            deviations.cols()}}};
}

/// The value for the potential itself, and the central 95 % of the draws.
void add_interval(Summary& summary, const std::string& key, const std::string& channel,
                  double value, std::vector<double> draws) {
  constexpr double outer_share = 0.025;
  std::ranges::sort(draws);
  const auto outer = static_cast<std::size_t>(outer_share * static_cast<double>(draws.size()));
  summary.insert(summary.end(), {{suffixed(key, channel), value},
                                 {suffixed(key + "_low", channel), draws[outer]},
                                 {suffixed(key + "_high", channel), draws.rbegin()[outer]}});
}

void add_features(Summary& summary, const ChannelGrid& grid, const std::string& name, int dimension,
                  const Potential& potential, const Matrix& deviations) {
  const auto features = [&](const Vector& change) {
    return features_of(changed_potential(potential, to_std(grid.radii()),
                                         to_std(grid.thermal_energy() * change.head(grid.nodes())),
                                         grid.core_unit() * change[grid.core_index()],
                                         grid.amplitude_unit() * change[grid.amplitude_index()]),
                       dimension, grid.thermal_energy());
  };
  const Features own = features(Vector::Zero(grid.size()));
  std::vector<Features> drawn;
  for (const auto deviation : deviations.colwise()) drawn.push_back(features(deviation));
  for (const auto& [key, member] : {std::pair{"well_depth", &Features::well_depth},
                                    {"well_position", &Features::well_position},
                                    {"b2", &Features::second_virial}}) {
    std::vector<double> values(drawn.size());
    std::ranges::transform(drawn, values.begin(), member);
    if (std::isfinite(own.*member)) add_interval(summary, key, name, own.*member, values);
  }
}

}  // namespace

void add_draws(Results& results, const Units& units, const Study& study,
               const Potentials& potentials, const Matrix& deviations) {
  const Channels& channels = study.settings.channels;
  for (const int c : study.grids.fitted()) {
    const ChannelGrid& grid = study.grids[c];
    const Matrix own = deviations(study.grids.range(c), every);
    Matrix draws = grid.thermal_energy() * (own.topRows(grid.nodes()) +
                                            grid.tail_shape() * own.row(grid.amplitude_index()));
    draws.colwise() += grid.radii().unaryExpr(channel_function(channels, potentials, c));
    const std::string name = suffixed("draws", channels.name(c));
    results.tables.push_back(
        {name + ".dat",
         name,
         fmt::format("r, and then v for each of {} draws from the posterior", draws.cols()),
         {{"r", units.length_label(), grid.radii()},
          {"v", units.energy_label(), draws.transpose().reshaped(), draws.cols()}}});
    results.tables.push_back(scalar_changes(grid, channels.name(c), own));
    if (!channels.is_anisotropic())
      add_features(results.summary, grid, channels.name(c), study.settings.dimension(),
                   potentials[c], own);
  }
}

}  // namespace pairinv
