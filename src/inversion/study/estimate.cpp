#include "inversion/study/estimate.h"

#include <algorithm>

#include "sampling/large_box.h"

namespace pairinv {
namespace {

/// What typical inversions of liquids took: a configuration is new after so many sweeps, the
/// Jacobian is measured so often, and so many long runs are made in the first and in a final box.
constexpr double sweeps_per_configuration = 15;
constexpr double jacobian_measurements = 3;
constexpr double long_runs = 2.5;
constexpr double long_runs_in_final_box = 3;
/// What no number of ranks shortens, by the `strong-scaling` benchmark: the master's fits and the
/// searches for each channel, and so many sweeps in each box for the start and the shortest chains.
constexpr double serial_seconds_a_channel = 1.2;
constexpr double serial_sweeps = 5000;
/// With fewer particles a thread, the threads wait for each other more than they work. With more
/// threads, the parts of a sweep that are not shared take most of its time.
constexpr int particles_a_thread = 8000;
constexpr int most_useful_threads = 8;
/// At equal CPU time the noise of covariances grows with the box, and that of differences with the
/// parameters. The `gradients` benchmark finds that they cross at N = this × parameters².
constexpr double gradient_crossover = 40;

/// Beyond so many directions of a flexible channel, theory is about as good as a measurement.
constexpr int probes_a_channel = 8;

/// The sweeps whose variance is half of the target's.
double needed_sweeps(const Box& box, const Potentials& potentials) {
  const double frames =
      1 /
      std::max(median(to_std(box.rows.target_variance.cwiseQuotient(box.rows.noise_shape))), tiny);
  return std::clamp(2 * sweeps_per_configuration * frames,
                    static_cast<double>(box.shortest_run(potentials)),
                    static_cast<double>(box.longest_run(potentials, 1)));
}

}  // namespace

bool is_flexible(const Study& study, const Potentials& potentials, int channel) {
  return potentials[channel].cutoff > 0 &&
         (study.settings.reselect[channel] || potentials[channel].find(Form::spline) != nullptr);
}

Potentials unsearched_terms(const Study& study, Potentials potentials) {
  for (const int c : study.grids.fitted()) {
    std::erase_if(potentials[c].terms, [&](const Term& term) {
      return term.form == Form::spline || (study.settings.reselect[c] && is_short_ranged(term));
    });
  }
  return potentials;
}

int probe_count(const Study& study, const Potentials& potentials) {
  const auto flexible = std::ranges::count_if(
      study.grids.fitted(), [&](int c) { return is_flexible(study, potentials, c); });
  return count_free_parameters(unsearched_terms(study, potentials)) +
         probes_a_channel * static_cast<int>(flexible);
}

Gradient cheaper_gradient(const Problem& problem, const Potentials& potentials) {
  const double crossover = gradient_crossover * square(probe_count(problem.study, potentials));
  return std::ranges::all_of(
             problem.boxes,
             [&](const Box& box) { return box.comparison.state.particles < crossover; })
             ? Gradient::fluctuation
             : Gradient::finite_difference;
}

Gradient gradient_for(const Problem& problem, const Potentials& potentials) {
  const Gradient given = problem.study.settings.gradient;
  return given == Gradient::cheaper ? cheaper_gradient(problem, potentials) : given;
}

CostEstimate estimate_cost(const Problem& first, const Problem& last,
                           const Potentials& potentials) {
  const double parameters = probe_count(first.study, potentials);
  CostEstimate estimate;
  double serial = serial_seconds_a_channel * static_cast<double>(first.study.grids.fitted().size());
  double longest_sweep = 0;
  for (std::size_t e = 0; e < first.boxes.size(); ++e) {
    const Box& box = first.boxes[e];
    const double needed = needed_sweeps(box, potentials);
    double sweeps = long_runs * needed;
    if (gradient_for(first, potentials) == Gradient::finite_difference)
      sweeps += jacobian_measurements * 2 * parameters *
                static_cast<double>(box.shortest_run(potentials));
    estimate.cpu_seconds += sweeps * box.cost(potentials).sampled_sweep();
    if (&first != &last)
      estimate.cpu_seconds += long_runs_in_final_box * needed_sweeps(last.boxes[e], potentials) *
                              last.boxes[e].cost(potentials).sampled_sweep();
    const SimulationTask task = last.boxes[e].task(potentials);
    if (shared_rows(task) > 0)
      estimate.useful_threads =
          std::max(estimate.useful_threads,
                   std::min(task.state.particles / particles_a_thread, most_useful_threads));
    longest_sweep = std::max(longest_sweep, CostModel(task).sampled_sweep());
  }
  serial += serial_sweeps * longest_sweep;
  // By Amdahl's law, so many ranks are half as efficient as one.
  estimate.useful_ranks = std::max(static_cast<int>(estimate.cpu_seconds / serial), 1);
  estimate.faster_gradient = cheaper_gradient(first, potentials);
  return estimate;
}

}  // namespace pairinv
