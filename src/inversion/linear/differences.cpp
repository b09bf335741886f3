#include "inversion/linear/differences.h"

#include <algorithm>
#include <cmath>

#include "inversion/linear/fluctuations.h"
#include "runs/health.h"

namespace pairinv {
namespace {

/// Central differences stay linear to about 1 % at this size, in kT and in ln S. In the wall, where
/// few pairs are, a step may be larger.
constexpr double half_step = 0.25;
constexpr double half_step_in_wall = 1.5;
/// In χ² over all rows. Only the smooth part of a column is kept, which is good to about a tenth.
constexpr double wanted_signal_to_noise = 3;
/// A side is no shorter than this share of the shortest run.
constexpr double shortest_side = 0.125;
/// Where it needs more than half of the shortest run, all sides together take at most this share of
/// the pool.
constexpr double share_of_pool = 0.3;
/// After the first round, a direction is measured again once its relative error is above this.
constexpr double tolerated_error = 0.15;
/// A side starts from the accepted ensemble, and relaxes for so many correlation times, or at least
/// for so many sweeps.
constexpr double side_relaxation_times = 2;
constexpr double least_side_equilibration = 30;

Potential with_scalars_moved(Potential potential, const ChannelGrid& grid, const Vector& change) {
  if (Term* core = potential.find(Form::hard_core))
    (*core)["sigma"].value += change[grid.core_index()] * grid.core_unit();
  if (Term* tail = potential.find(Form::long_range))
    (*tail)["epsilon"].value +=
        change[grid.amplitude_index()] * grid.amplitude_unit() / charge_product(*tail);
  return potential;
}

/// The χ² of the noise in half a difference of two runs of one sweep, by the pool's weights.
double unit_noise(const Box& box, const Pool& pool) {
  return pool.sweeps() * static_cast<double>(box.rows.size()) / 2;
}

/// The ± simulations of one experiment.
struct Round {
  Matrix directions;  ///< the half steps
  Matrix probes;      ///< the directions of the covariances
};

Round request_differences(const Box& box, const Linearisation& old, const Pool& pool,
                          const Ensemble& ensemble, const Potentials& potentials, bool is_first,
                          std::vector<DifferenceRequest>& requests) {
  const Weights weights = structure_weights(old);
  const auto shortest = static_cast<double>(box.shortest_run(potentials));
  const Matrix all = probed_directions(
      box, potentials, [&](const Matrix& changes) { return pool.variance().gram(changes); },
      Gradient::finite_difference);
  const Vector variances = pool.variance().relative(all);
  std::vector<Index> due;
  for (Index j = 0; j < all.cols(); ++j) {
    if (is_first || variances[j] > square(tolerated_error)) due.push_back(j);
  }
  Round round{all(every, due), {}};
  if (due.empty()) return round;
  round.probes = covariance_directions(
      box, potentials, [&](const Matrix& changes) { return old.curvature(changes); });
  const Matrix probes = energy_probes(box, round.probes);
  const double longest =
      std::max(shortest / 2, share_of_pool * pool.sweeps() / (2.0 * round.directions.cols()));
  for (auto direction : round.directions.colwise()) {
    direction = half_step_along(box, old.jacobian, direction);
    const double wanted =
        wanted_signal_to_noise * unit_noise(box, pool) / weights.chi2(old.jacobian * direction);
    requests.push_back(difference_along(
        box, potentials, direction,
        std::lround(std::clamp(wanted, shortest_side * shortest, longest)), ensemble));
    for (SimulationTask& side : requests.back().sides) side.probes = probes;
  }
  return round;
}

MeasuredSlopes slopes_by_differences(const Box& box, const Pool& pool, const Round& round,
                                     std::span<const DifferenceResult> pairs) {
  const Index count = round.directions.cols();
  MeasuredSlopes measured{round.directions, Matrix::Zero(box.rows.size(), count),
                          Vector::Constant(count, infinity)};
  for (Index j = 0; j < count; ++j) {
    if (!stays_fluid(box.comparison, pairs[j])) continue;
    measured.changes.col(j) = half_difference(box.rows, pairs[j]);
    measured.noise[j] = unit_noise(box, pool) / static_cast<double>(pairs[j].sweeps);
  }
  return measured;
}

/// The healthy sides of a round, as one run at their centre.
struct Sides {
  Ensemble ensemble;
  double worth = 0;  ///< in sweeps: the mean of two sides has an error of the second order
  double bias = 0;   ///< the relative variance of the covariances, which miss slow fluctuations
};

Sides pool_sides(const Box& box, const Pool& pool, const Round& round,
                 std::span<const DifferenceResult> results, double relaxation) {
  Sides sides{{{Matrix::Zero(box.comparison.plan.rows(), 1)},
               0,
               {},
               {},
               Matrix::Zero(box.comparison.plan.rows(), 2 * round.probes.cols())}};
  Ensemble& all = sides.ensemble;
  for (const DifferenceResult& one : results)
    all.sweeps += stays_fluid(box.comparison, one) ? 2 * one.sweeps : 0;
  double variance = 0;
  for (Index j = 0; const DifferenceResult& one : results) {
    const Vector direction = round.directions.col(j++);
    if (!stays_fluid(box.comparison, one)) continue;
    const auto sweeps = static_cast<double>(one.sweeps);
    const double share = 2 * sweeps / static_cast<double>(all.sweeps);
    all.series.blocks += share * (one.means[0] + one.means[1]) / 2;
    if (round.probes.cols() > 0) all.responses += share * one.responses;
    variance += share / pool.worth(static_cast<double>(all.sweeps), direction,
                                   square(nonlinearity * half_step));
    sides.bias += share * square(2 * relaxation * static_cast<double>(one.parts) / sweeps);
  }
  sides.worth = all.sweeps > 0 ? 1 / variance : 0;
  return sides;
}

}  // namespace

Vector half_step_along(const Box& box, const Matrix& jacobian, const Vector& direction) {
  const double most = half_step_in_wall / box.beta();
  return (direction * (half_step / box.extent(jacobian, direction))).cwiseMax(-most).cwiseMin(most);
}

DifferenceRequest difference_along(const Box& box, const Potentials& potentials,
                                   const Vector& change, long sweeps, const Ensemble& start) {
  const PotentialGrid& grids = box.study.grids;
  SimulationTask task = box.task(potentials);
  task.measure_pressure = box.rows.needs(task.plan.pressure_row());
  task.equilibration = std::lround(
      std::min(std::max(side_relaxation_times * start.relaxation(), least_side_equilibration),
               static_cast<double>(box.shortest_run(potentials)) / 2));
  task.perturbations.resize(task.potentials.size());
  DifferenceRequest request{{task, task}, sweeps, start.chains};
  for (std::size_t side = 0; side < 2; ++side) {
    for (const auto& [c, view] : box.views) {
      const Vector part = (side == 0 ? 1 : -1) * change(grids.range(c));
      SimulationTask& moved = request.sides.at(side);
      moved.potentials[view.channel] = with_scalars_moved(potentials[c], grids[c], part);
      moved.perturbations[view.channel] = as_perturbation(grids[c], box.beta() * part);
    }
  }
  return request;
}

std::vector<KnownSlopes> measure_differences(const Problem& problem, const Knowledge& known,
                                             const LocalModel& model, bool is_first,
                                             Simulator& simulator) {
  std::vector<DifferenceRequest> requests;
  std::vector<Round> rounds(problem.boxes.size());
  for (std::size_t e = 0; e < rounds.size(); ++e)
    rounds[e] =
        request_differences(problem.boxes[e], model.experiments()[e], model.pools()[e],
                            known.experiments[e].ensemble, known.potentials(), is_first, requests);
  if (requests.empty()) return {};
  const std::vector<DifferenceResult> results = simulator.run_differences(requests);

  std::vector<KnownSlopes> all;
  auto next = results.begin();
  for (std::size_t e = 0; e < rounds.size(); ++e) {
    const Box& box = problem.boxes[e];
    const Pool& pool = model.pools()[e];
    const ExperimentState& own = known.experiments[e];
    const Vector mean = own.ensemble.series.mean();
    const Index count = rounds[e].directions.cols();
    const std::span<const DifferenceResult> pairs(std::exchange(next, next + count), count);
    Linearisation now = model.experiments()[e];
    KnownSlopes& slopes = all.emplace_back(corrected(
        own.slopes, box, now, pool, mean, slopes_by_differences(box, pool, rounds[e], pairs), 0));

    const Sides sides = pool_sides(box, pool, rounds[e], pairs, own.ensemble.relaxation());
    if (sides.worth == 0) continue;
    slopes.sides.push_back(
        {model.centre(), box.rows.residual(sides.ensemble.series.mean()), sides.worth});
    now.jacobian = slopes.jacobian;
    slopes =
        corrected(slopes, box, now, Pool(problem, known, e, slopes), mean,
                  slopes_by_fluctuations(box, now, sides.ensemble, rounds[e].probes), sides.bias);
  }
  return all;
}

}  // namespace pairinv
