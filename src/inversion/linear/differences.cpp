#include "inversion/linear/differences.h"

#include <algorithm>
#include <cmath>

#include "fit/realisation.h"
#include "inversion/runs/health.h"
#include "inversion/study/estimate.h"

namespace pairinv {
namespace {

/// Central differences stay linear to about 1 % at this size, in kT and in ln S. In the wall, where
/// few pairs are, a step may be larger.
constexpr double half_step = 0.25;
constexpr double half_step_in_wall = 1.5;
/// In χ² over all rows. Only the smooth part of a column is kept, which is good to about a tenth.
constexpr double wanted_signal_to_noise = 4;
/// A side is no shorter than this share of the shortest run.
constexpr double shortest_side = 0.125;
/// Where it needs more than two shortest runs, all sides together take at most this share of the
/// pool.
constexpr double share_of_pool = 0.3;
/// A side starts from the accepted ensemble, and relaxes for so many correlation times, or at least
/// for so many sweeps.
constexpr double side_relaxation_times = 2;
constexpr double least_side_equilibration = 30;

/// A direction with less than this share of the curvature is rounding.
constexpr double least_seen_share = 1e-12;
/// Covariances are gathered along so many times as many directions as differences.
constexpr Index free_probes_factor = 2;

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

/// Adds the requests of one experiment, and returns their changes of the profile.
Matrix request_differences(const Box& box, const Linearisation& old, const Pool& pool,
                           const Ensemble& ensemble, const Potentials& potentials,
                           std::vector<DifferenceRequest>& requests) {
  const Weights weights = structure_weights(old);
  const auto shortest = static_cast<double>(box.shortest_run(potentials));
  Matrix directions = probed_directions(box, potentials, old.weights.gram(old.jacobian),
                                        Gradient::finite_difference);
  for (auto direction : directions.colwise()) {
    direction = half_step_along(box, old.jacobian, direction);
    const double wanted =
        wanted_signal_to_noise * unit_noise(box, pool) / weights.chi2(old.jacobian * direction);
    const double longest =
        std::max(2 * shortest, share_of_pool * pool.sweeps() / (2.0 * directions.cols()));
    requests.push_back(difference_along(
        box, potentials, direction,
        std::lround(std::clamp(wanted, shortest_side * shortest, longest)), ensemble));
  }
  return directions;
}

}  // namespace

Perturbation as_perturbation(const ChannelGrid& grid, const Vector& change) {
  Index count = grid.nodes();
  while (count > 0 && change[count - 1] == 0) --count;
  if (count == 0) return {};
  Perturbation perturbation{to_std(grid.radii().head(count)), to_std(change.head(count))};
  perturbation.radii.push_back(count < grid.nodes() ? grid.radii()[count] : grid.largest_cutoff());
  perturbation.values.push_back(0);
  return perturbation;
}

Matrix probed_directions(const Box& box, const Potentials& potentials, const Matrix& curvature,
                         Gradient gradient) {
  const PotentialGrid& grids = box.study.grids;
  // Covariances cost the same at any range. Without them a longer tail is judged by theory alone.
  const bool is_free = gradient == Gradient::fluctuation;
  const Matrix smooth = grids.join([&](int c) {
    const double reach = is_free ? grids[c].largest_cutoff() : potentials[c].cutoff;
    return is_flexible(box.study, potentials, c) ? smooth_changes(grids[c], reach)
                                                 : Matrix(grids[c].size(), 0);
  });
  const Matrix likely =
      box.visibility.cwiseSign().asDiagonal() *
      beside(listed_block(grids, unsearched_terms(box.study, potentials)).shape().columns, smooth);
  const Eigensystem modes = eigensystem(product(likely.transpose(), product(curvature, likely)));
  const Index seen = (modes.values.array() > least_seen_share * modes.values.sum()).count();
  const Index count = (is_free ? free_probes_factor : 1) * probe_count(box.study, potentials);
  return product(likely, modes.vectors.rightCols(std::min(count, seen)));
}

Matrix corrected_jacobian(const Box& box, const Linearisation& old,
                          const MeasuredSlopes& measured) {
  const PotentialGrid& grids = box.study.grids;
  const Matrix smooth =
      grids.join([&](int c) { return smooth_changes(grids[c], grids[c].largest_cutoff()); });
  return updated_jacobian(old, measured, smooth, blind_precision(grids));
}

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

std::vector<Matrix> jacobians_by_differences(const Problem& problem, const InversionState& state,
                                             const LocalModel& model, Simulator& simulator) {
  std::vector<DifferenceRequest> requests;
  std::vector<Matrix> directions(problem.boxes.size());
  for (std::size_t e = 0; e < directions.size(); ++e)
    directions[e] =
        request_differences(problem.boxes[e], model.experiments()[e], model.pools()[e],
                            state.experiments[e].ensemble, state.potentials(), requests);
  const std::vector<DifferenceResult> results = simulator.run_differences(requests);

  std::vector<Matrix> jacobians;
  auto result = results.begin();
  for (std::size_t e = 0; e < directions.size(); ++e) {
    const Box& box = problem.boxes[e];
    const Index count = directions[e].cols();
    MeasuredSlopes measured{directions[e], Matrix::Zero(box.rows.size(), count),
                            Vector::Constant(count, infinity)};
    for (Index j = 0; j < count; ++j, ++result) {
      if (!stays_fluid(box.comparison, *result)) continue;
      measured.changes.col(j) = half_difference(box.rows, *result);
      measured.noise[j] = unit_noise(box, model.pools()[e]) / static_cast<double>(result->sweeps);
    }
    jacobians.push_back(corrected_jacobian(box, model.experiments()[e], measured));
  }
  return jacobians;
}

}  // namespace pairinv
