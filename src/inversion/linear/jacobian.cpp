#include "inversion/linear/jacobian.h"

#include <algorithm>

#include "model/ewald.h"

namespace pairinv {
namespace {

/// The part of a profile change that lives on the radii, as the sampler takes it.
Perturbation as_perturbation(const ChannelGrid& grid, const Vector& change) {
  Index count = grid.nodes();
  while (count > 0 && change[count - 1] == 0) --count;
  if (count == 0) return {};
  Perturbation perturbation{to_std(grid.radii().head(count)), to_std(change.head(count))};
  perturbation.radii.push_back(count < grid.nodes() ? grid.radii()[count] : grid.largest_cutoff());
  perturbation.values.push_back(0);
  return perturbation;
}

Potential with_scalars_moved(Potential potential, const ChannelGrid& grid, const Vector& change) {
  if (Term* core = potential.find(Form::hard_core))
    (*core)["sigma"].value += change[grid.core_index()] * grid.core_unit();
  if (Term* tail = potential.find(Form::long_range))
    (*tail)["epsilon"].value += change[grid.amplitude_index()] * grid.amplitude_unit();
  return potential;
}

/// The weights of the trial's noise. The pressure has none: its signal is so strong that it would
/// vouch for every other row.
Weights structure_weights(const Problem& problem, const LocalModel& model) {
  Covariance noise = model.noise().trial;
  if (problem.comparison.rows.has_pressure()) noise.own.tail(1).setConstant(infinity);
  return Weights(noise);
}

/// The least change of the response that agrees with what was `measured` along the directions.
/// A measurement counts in so far as it differs from the old value by more than its `noise`,
/// a χ² under `weights` (James and Stein's rule).
Matrix corrected(const Problem& problem, const LocalModel& model, const Matrix& directions,
                 const Matrix& measured, const Vector& noise, const Weights& weights) {
  const bool has_pressure = problem.comparison.rows.has_pressure();
  Matrix surprise = measured - product(model.response(), directions);
  for (Index j = 0; j < surprise.cols(); ++j) {
    const auto credit = [](double chance, double found) {
      return std::max(1 - chance / std::max(found, 1e-300), 0.0);
    };
    const Index last = surprise.rows() - 1;
    const double pressure = surprise(last, j);
    surprise.col(j) *= credit(noise[j], weights.chi2(surprise.col(j)));
    // The pressure is judged by itself, at two standard errors.
    if (has_pressure)
      surprise(last, j) = pressure * credit(4 * noise[j] / static_cast<double>(surprise.rows()),
                                            square(pressure) / model.noise().trial.own[last]);
  }
  const auto extended = [&](const Matrix& rows, const Matrix& metric) {
    const Matrix duals = product(directions.transpose(), metric);
    return product(rows, solve_symmetric(product(duals, directions), duals));
  };
  if (!has_pressure) return model.response() + extended(surprise, model.metric());

  // In the metric of the data the pressure's row would feed on its own noise; it is smooth in r.
  const Matrix plain = problem.setup.grids.visibility().cwiseAbs2().asDiagonal();
  return model.response() + stack(extended(surprise.topRows(surprise.rows() - 1),
                                           weights.gram(model.response()) + plain),
                                  extended(surprise.bottomRows(1), plain));
}

/// The change of βU, as a linear function of a measured column, when βv changes in one channel.
Vector pair_probe(const Comparison& comparison, int channel, const RadialFunction& change) {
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
        pairs * change(plan.bin_centre(bin)) *
        shell_volume(state.dimension, inner, inner + plan.bin_width);
  }
  return probe;
}

/// The sum of those over the channels, for `transformed(δβv, r)` in place of δβv(r).
Vector summed_probe(const Problem& problem, const Vector& direction,
                    const std::function<double(const RadialFunction&, double)>& transformed) {
  const PotentialGrid& grids = problem.setup.grids;
  Vector probe = Vector::Zero(problem.comparison.plan.rows());
  for (const int c : grids.fitted()) {
    const Perturbation change = as_perturbation(grids[c], direction(grids.range(c)));
    if (change.radii.empty()) continue;
    const RadialFunction curve = [&](double r) {
      return interpolate_linearly(change.radii, change.values, r);
    };
    probe += pair_probe(problem.comparison, c, [&](double r) { return transformed(curve, r); });
  }
  return probe;
}

/// What a change of the potential does to the virial of the same configurations.
double direct_pressure_change(const Problem& problem, const Vector& direction,
                              const Vector& measured) {
  const StatePoint& state = problem.comparison.state;
  const double width = problem.comparison.plan.bin_width;
  const Vector virial =
      summed_probe(problem, direction, [&](const RadialFunction& change, double r) {
        return -r * (change(r + width / 2) - change(r - width / 2)) / width;
      });
  return state.thermal_energy / (state.dimension * state.volume()) * virial.dot(measured);
}

}  // namespace

Vector half_step_along(const LocalModel& model, const Vector& direction) {
  // Central differences stay linear to about 1 % at this size, in kT and in ln S.
  constexpr double half_step = 0.25;
  constexpr double in_the_wall = 1.5;  // where few pairs are
  return (direction * (half_step / model.extent(direction)))
      .cwiseMax(-in_the_wall)
      .cwiseMin(in_the_wall);
}

DifferenceRequest difference_along(const PotentialGrid& grids, const Potentials& potentials,
                                   const Vector& change, long sweeps) {
  DifferenceRequest request{{potentials, potentials}, {}, sweeps};
  for (std::size_t side = 0; side < 2; ++side) {
    request.perturbations.at(side).resize(potentials.size());
    for (const int c : grids.fitted()) {
      const Vector part = (side == 0 ? 1 : -1) * change(grids.range(c));
      request.potentials.at(side)[c] = with_scalars_moved(potentials[c], grids[c], part);
      request.perturbations.at(side)[c] = as_perturbation(grids[c], part);
    }
  }
  return request;
}

Matrix measure_by_differences(const Problem& problem, const InversionState& state,
                              const LocalModel& model, const Potentials& basis,
                              Simulator& simulator) {
  constexpr double signal_to_noise = 8;  // in χ²
  const PotentialGrid& grids = problem.setup.grids;
  const Residuals& rows = problem.comparison.rows;
  const Weights weights = structure_weights(problem, model);
  // The χ² of the noise in half a difference of two runs of one sweep.
  const double unit_noise =
      static_cast<double>(state.trial.sweeps) * static_cast<double>(rows.size()) / 2;
  const auto shortest = static_cast<double>(problem.shortest_run(state.potentials()));

  Matrix directions = LocalModel::directions(grids, basis, model.metric());
  std::vector<DifferenceRequest> requests;
  for (auto direction : directions.colwise()) {
    direction = half_step_along(model, direction);
    const double signal = weights.chi2(model.response() * direction);
    const double longest = std::max(2 * shortest, static_cast<double>(state.trial.sweeps) /
                                                      static_cast<double>(directions.cols()));
    requests.push_back(difference_along(
        grids, state.potentials(), direction,
        std::lround(std::clamp(signal_to_noise * unit_noise / signal, shortest / 8, longest))));
  }
  const auto equilibration =
      std::lround(std::clamp(2 * state.trial.relaxation(), 30.0, shortest / 2));
  const std::vector<DifferenceResult> results =
      simulator.run_differences(requests, state.trial.chains, equilibration, rows.has_pressure());

  Matrix measured(rows.size(), directions.cols());
  Vector noise(directions.cols());
  for (Index j = 0; j < noise.size(); ++j) {
    measured.col(j) = half_difference(rows, results[j]);
    noise[j] = results[j].valid ? unit_noise / static_cast<double>(results[j].sweeps) : infinity;
  }
  return corrected(problem, model, directions, measured, noise, weights);
}

Matrix energy_probes(const Problem& problem, const Matrix& directions) {
  const ChannelGrid& grid = problem.setup.grids[0];
  const MeasurementPlan& plan = problem.comparison.plan;
  const StatePoint& state = problem.comparison.state;
  Vector tail_probe = Vector::Zero(plan.rows());
  const bool fits_tail =
      problem.setup.analysis.hyperuniform() && problem.setup.grids.fitted().front() == 0;
  if (fits_tail) {
    // Ewald's sum over the measured bins and shells, split so that both ends are equally small.
    const LongRangeTail tail(state.dimension, problem.setup.analysis.tail.alpha);
    const double eta = std::sqrt(plan.shells.wavenumbers.back() / (2 * plan.bins * plan.bin_width));
    tail_probe = pair_probe(problem.comparison, 0, [&](double r) { return tail.near(r, eta); });
    for (int shell = 0; shell < plan.shells.size(); ++shell) {
      tail_probe[plan.shell_row(shell)] = state.density / 2 * plan.shells.counts[shell] *
                                          tail.far_transform(plan.shells.wavenumbers[shell], eta);
    }
    tail_probe *= grid.amplitude_unit() / state.thermal_energy;
  }
  Matrix probes(directions.cols(), plan.rows());
  for (Index j = 0; j < directions.cols(); ++j) {
    probes.row(j) = summed_probe(problem, directions.col(j),
                                 [](const RadialFunction& change, double r) { return change(r); });
    if (fits_tail) probes.row(j) += directions(grid.amplitude_index(), j) * tail_probe;
  }
  return probes;
}

Matrix covariance_halves(const Residuals& rows, const Ensemble& trial) {
  return rows.residual_slope(trial.series.mean()).asDiagonal() * product(rows.map, trial.responses);
}

Matrix measure_by_fluctuations(const Problem& problem, const InversionState& state,
                               const LocalModel& model, const Matrix& directions) {
  const Weights weights = structure_weights(problem, model);
  const Matrix halves = covariance_halves(problem.comparison.rows, state.trial);
  const auto first = halves.leftCols(directions.cols());
  const auto second = halves.rightCols(directions.cols());
  Matrix measured = (first + second) / 2;
  const bool has_pressure = problem.comparison.rows.has_pressure();
  for (Index j = 0; has_pressure && j < measured.cols(); ++j)
    measured(measured.rows() - 1, j) +=
        direct_pressure_change(problem, directions.col(j), state.trial.series.mean());
  return corrected(problem, model, directions, measured,
                   weights.gram((first - second) / 2).diagonal(), weights);
}

Matrix transfer_response(const Problem& from, const Matrix& response, const Problem& to) {
  const Residuals& old_rows = from.comparison.rows;
  const Residuals& new_rows = to.comparison.rows;
  const Matrix learned = response - from.theory_response;
  Matrix transferred = to.theory_response;
  for (std::size_t g = 0; g < std::min(old_rows.groups.size(), new_rows.groups.size()); ++g) {
    const RowGroup& old_group = old_rows.groups[g];
    const RowGroup& group = new_rows.groups[g];
    const Vector arguments = old_rows.argument.segment(old_group.begin, old_group.size);
    // In another box, the combinations of several channels of S are other ones.
    if (group.kind != old_group.kind ||
        (group.kind == RowKind::structure_factor && to.comparison.plan.channels.size() > 1))
      continue;
    for (Index i = group.begin; i < group.end(); ++i) {
      if (new_rows.argument[i] > arguments.maxCoeff()) continue;
      Index nearest = 0;
      (arguments.array() - new_rows.argument[i]).abs().minCoeff(&nearest);

      transferred.row(i) += learned.row(old_group.begin + nearest);
    }
  }
  return transferred;
}

}  // namespace pairinv
