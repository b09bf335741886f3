#include "inversion/jacobian.h"

#include <algorithm>

#include "potential/ewald.h"

namespace pairinv {
namespace {

/// The part of a profile change that lives on the radii, as the sampler takes it.
Perturbation as_perturbation(const Profile& profile, const Vector& change) {
  Index count = profile.nodes();
  while (count > 0 && change[count - 1] == 0) --count;
  if (count == 0) return {};
  Perturbation perturbation{to_std(profile.radii().head(count)), to_std(change.head(count))};
  perturbation.radii.push_back(count < profile.nodes() ? profile.radii()[count]
                                                       : profile.largest_cutoff());
  perturbation.values.push_back(0);
  return perturbation;
}

Potential with_scalars_moved(Potential potential, const Profile& profile, const Vector& change) {
  if (Term* core = potential.find(Form::hard_core))
    (*core)["sigma"].value += change[profile.core_index()] * profile.core_unit();
  if (Term* tail = potential.find(Form::long_range))
    (*tail)["epsilon"].value += change[profile.amplitude_index()] * profile.amplitude_unit();
  return potential;
}

/// The least change of the response that agrees with what was `measured` along the directions.
/// A measurement counts in so far as it differs from the old value by more than its `noise`,
/// a χ² under `weights` (James and Stein's rule).
Matrix corrected(const LocalModel& model, const Matrix& directions, const Matrix& measured,
                 const Vector& noise, const Weights& weights) {
  Matrix surprise = measured - product(model.response(), directions);
  for (Index j = 0; j < surprise.cols(); ++j) {
    surprise.col(j) *=
        std::max(1 - noise[j] / std::max(weights.chi2(surprise.col(j)), 1e-300), 0.0);
  }
  const Matrix duals = product(directions.transpose(), model.metric());
  return model.response() + product(surprise, solve_symmetric(product(duals, directions), duals));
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

DifferenceRequest difference_along(const Profile& profile, const Potential& potential,
                                   const Vector& change, long sweeps) {
  return {{with_scalars_moved(potential, profile, change),
           with_scalars_moved(potential, profile, -change)},
          {as_perturbation(profile, change), as_perturbation(profile, -change)},
          sweeps};
}

Matrix measure_by_differences(const Problem& problem, const InversionState& state,
                              const LocalModel& model, const Potential& basis,
                              Simulator& simulator) {
  constexpr double signal_to_noise = 8;  // in χ²
  const Profile& profile = problem.setup.profile;
  const FitRows& rows = problem.comparison.rows;
  const Weights weights(model.noise().trial);
  // The χ² of the noise in half a difference of two runs of one sweep.
  const double unit_noise =
      static_cast<double>(state.trial.sweeps) * static_cast<double>(rows.size()) / 2;
  const auto shortest = static_cast<double>(problem.shortest_run(state.potential()));

  Matrix directions = LocalModel::directions(profile, basis, model.metric());
  std::vector<DifferenceRequest> requests;
  for (auto direction : directions.colwise()) {
    direction = half_step_along(model, direction);
    const double signal = weights.chi2(model.response() * direction);
    const double longest = std::max(2 * shortest, static_cast<double>(state.trial.sweeps) /
                                                      static_cast<double>(directions.cols()));
    requests.push_back(difference_along(
        profile, state.potential(), direction,
        std::lround(std::clamp(signal_to_noise * unit_noise / signal, shortest / 8, longest))));
  }
  const auto equilibration =
      std::lround(std::clamp(2 * state.trial.relaxation(), 30.0, shortest / 2));
  const std::vector<DifferenceResult> results =
      simulator.run_differences(requests, state.trial.chains, equilibration);

  Matrix measured(rows.size(), directions.cols());
  Vector noise(directions.cols());
  for (Index j = 0; j < noise.size(); ++j) {
    measured.col(j) = (rows.residual(results[j].means[0]) - rows.residual(results[j].means[1])) / 2;
    noise[j] = results[j].valid ? unit_noise / static_cast<double>(results[j].sweeps) : infinity;
  }
  return corrected(model, directions, measured, noise, weights);
}

Matrix energy_probes(const Problem& problem, const Matrix& directions) {
  const Profile& profile = problem.setup.profile;
  const MeasurementPlan& plan = problem.comparison.plan;
  const StatePoint& state = problem.comparison.state;
  const auto over_pairs = [&](const RadialFunction& change) {
    Vector probe = Vector::Zero(plan.rows());
    for (int bin = 0; bin < plan.bins; ++bin) {
      const double inner = bin * plan.bin_width;
      probe[bin] = state.particles * state.density / 2 * change(plan.bin_centre(bin)) *
                   shell_volume(state.dimension, inner, inner + plan.bin_width);
    }
    return probe;
  };
  Vector tail_probe = Vector::Zero(plan.rows());
  if (problem.setup.analysis.hyperuniform()) {
    // Ewald's sum over the measured bins and shells, split so that both ends are equally small.
    const LongRangeTail tail(state.dimension, problem.setup.analysis.tail.alpha);
    const double eta = std::sqrt(plan.shells.wavenumbers.back() / (2 * plan.bins * plan.bin_width));
    tail_probe = over_pairs([&](double r) { return tail.near(r, eta); });
    for (int shell = 0; shell < plan.shells.size(); ++shell) {
      tail_probe[plan.shell_row(shell)] = state.density / 2 * plan.shells.counts[shell] *
                                          tail.far_transform(plan.shells.wavenumbers[shell], eta);
    }
    tail_probe *= profile.amplitude_unit() / state.thermal_energy;
  }
  Matrix probes(directions.cols(), plan.rows());
  for (Index j = 0; j < directions.cols(); ++j) {
    const Perturbation change = as_perturbation(profile, directions.col(j));
    probes.row(j) =
        directions(profile.amplitude_index(), j) * tail_probe + over_pairs([&](double r) {
          return change.radii.empty() ? 0 : interpolate_linearly(change.radii, change.values, r);
        });
  }
  return probes;
}

Matrix covariance_halves(const FitRows& rows, const Trial& trial) {
  return rows.residual_slope(trial.series.mean()).asDiagonal() * product(rows.map, trial.responses);
}

Matrix measure_by_fluctuations(const Problem& problem, const InversionState& state,
                               const LocalModel& model, const Matrix& directions) {
  const Weights weights(model.noise().trial);
  const Matrix halves = covariance_halves(problem.comparison.rows, state.trial);
  const auto first = halves.leftCols(directions.cols());
  const auto second = halves.rightCols(directions.cols());
  return corrected(model, directions, (first + second) / 2,
                   weights.gram((first - second) / 2).diagonal(), weights);
}

Matrix transfer_response(const Problem& from, const Matrix& response, const Problem& to) {
  const FitRows& old_rows = from.comparison.rows;
  const FitRows& new_rows = to.comparison.rows;
  const Matrix learned = response - from.theory_response;
  Matrix transferred = to.theory_response;
  for (Index i = 0; i < new_rows.size(); ++i) {
    const bool in_g2 = i < new_rows.g2_rows;
    const Index begin = in_g2 ? 0 : old_rows.g2_rows;
    const Index count = in_g2 ? old_rows.g2_rows : old_rows.size() - begin;
    if (count == 0 || new_rows.argument[i] > old_rows.argument[begin + count - 1]) continue;
    Index nearest = 0;
    (old_rows.argument.segment(begin, count).array() - new_rows.argument[i])
        .abs()
        .minCoeff(&nearest);
    transferred.row(i) += learned.row(begin + nearest);
  }
  return transferred;
}

}  // namespace pairinv
