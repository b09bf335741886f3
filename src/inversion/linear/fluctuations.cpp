#include "inversion/linear/fluctuations.h"

#include <cmath>

#include "model/ewald.h"

namespace pairinv {
namespace {

/// Σ f(r) over the pairs of one channel, as a linear function of a measured column.
Vector pair_probe(const Comparison& comparison, int channel, const RadialFunction& function) {
  const MeasurementPlan& plan = comparison.plan;
  const StatePoint& state = comparison.state;
  const auto [a, b] = plan.channels.species_of(plan.channels.pair_of(channel));
  const double pairs = (a == b ? 0.5 : 1) * plan.channels.state_of(a, state).particles *
                       plan.channels.state_of(b, state).density *
                       plan.channels.harmonic_of(channel).mean_square(state.dimension);
  Vector probe = Vector::Zero(plan.rows());
  for (int bin = 0; bin < plan.bins; ++bin) {
    const double inner = bin * plan.bin_width;
    probe[plan.bin_row(bin, channel)] =
        pairs * function(plan.bin_centre(bin)) *
        shell_volume(state.dimension, inner, inner + plan.bin_width);
  }
  return probe;
}

/// The same over the links of a bonded channel.
Vector link_probe(const Comparison& comparison, int channel, const RadialFunction& function) {
  const MeasurementPlan& plan = comparison.plan;
  const int bonded = channel - plan.channels.size();
  const Axis& axis = plan.axes[bonded];
  Vector probe = Vector::Zero(plan.rows());
  probe.segment(plan.bonded_row(bonded), axis.bins) =
      axis.centres().unaryExpr(function) * comparison.state.particles *
      plan.channels.topology.links_a_site(bonded) / axis.bins;
  return probe;
}

/// The changes of βU and of the virial -Σ r dβv/dr along a direction.
struct Probes {
  Vector energy;
  Vector virial;
};

Probes short_range_probes(const Box& box, const Vector& direction) {
  const PotentialGrid& grids = box.study.grids;
  const Vector zero = Vector::Zero(box.comparison.plan.rows());
  Probes probes{zero, zero};
  for (const auto& [c, view] : box.views) {
    const Perturbation change = as_perturbation(grids[c], box.beta() * direction(grids.range(c)));
    const auto probe = view.is_bonded() ? link_probe : pair_probe;
    probes.energy += probe(box.comparison, view.channel, change);
    if (view.is_bonded() && view.distribution().coordinate != Coordinate::bond) continue;
    const double width =
        view.is_bonded() ? view.distribution().axis.width : box.comparison.plan.bin_width;
    probes.virial += probe(box.comparison, view.channel, [&](double r) {
      return -r * (change(r + width / 2) - change(r - width / 2)) / width;
    });
  }
  return probes;
}

/// Ewald's sum over the measured bins and shells, split so that both ends are equally small.
Vector long_range_probe(const Box& box, const ChannelGrid& grid, const ChannelView& view) {
  const MeasurementPlan& plan = box.comparison.plan;
  const StatePoint& state = box.comparison.state;
  const LongRangeTail tail(state.dimension, view.part().tail.alpha);
  const double eta = std::sqrt(plan.shells.wavenumbers.back() / (2 * plan.bins * plan.bin_width));
  Vector probe =
      pair_probe(box.comparison, view.channel, [&](double r) { return tail.near(r, eta); });
  const double share = plan.channels.weight(state.dimension, view.channel);
  for (int shell = 0; shell < plan.shells.size(); ++shell) {
    probe[plan.shell_row(shell, view.channel)] =
        share * state.density / 2 * plan.shells.counts[shell] *
        tail.far_transform(plan.shells.wavenumbers[shell], eta);
  }
  return probe * grid.amplitude_unit() / state.thermal_energy;
}

/// ⟨∂O/∂a⟩: what a change of the potential does to the column of the same configurations.
Vector explicit_change(const Box& box, const Vector& direction, const Vector& measured) {
  const MeasurementPlan& plan = box.comparison.plan;
  const StatePoint& state = box.comparison.state;
  const Probes probes = short_range_probes(box, direction);
  Vector change = Vector::Zero(plan.rows());
  change[plan.energy_row()] = probes.energy.dot(measured) / state.particles;
  change[plan.pressure_row()] = probes.virial.dot(measured) / (state.dimension * state.volume());
  return state.thermal_energy * change;
}

}  // namespace

Matrix energy_probes(const Box& box, const Matrix& directions) {
  Matrix probes(directions.cols(), box.comparison.plan.rows());
  for (Index j = 0; j < directions.cols(); ++j)
    probes.row(j) = short_range_probes(box, directions.col(j)).energy;
  const PotentialGrid& grids = box.study.grids;
  for (const auto& [c, view] : box.views) {
    if (view.is_bonded() || !view.part().hyperuniform()) continue;
    const Vector amplitudes = directions(grids.range(c), every).row(grids[c].amplitude_index());
    probes += amplitudes * long_range_probe(box, grids[c], view).transpose();
  }
  return probes;
}

Matrix covariance_halves(const Residuals& rows, const Ensemble& ensemble) {
  return rows.residual_slope(ensemble.series.mean()).asDiagonal() *
         product(rows.map, ensemble.responses);
}

MeasuredSlopes slopes_by_fluctuations(const Box& box, const Linearisation& old,
                                      const Ensemble& ensemble, const Matrix& directions) {
  const Matrix halves = covariance_halves(box.rows, ensemble);
  const auto first = halves.leftCols(directions.cols());
  const auto second = halves.rightCols(directions.cols());
  MeasuredSlopes measured{directions, (first + second) / 2,
                          structure_weights(old).gram((first - second) / 2).diagonal()};
  const Vector mean = ensemble.series.mean();
  for (Index j = 0; j < directions.cols(); ++j)
    measured.changes.col(j) += box.rows.map * explicit_change(box, directions.col(j), mean);
  return measured;
}

}  // namespace pairinv
