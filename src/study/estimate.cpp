#include "study/estimate.h"

#include <algorithm>

#include "sampling/moves/large_box.h"

namespace pairinv {
namespace {

/// What inversions of liquids took: so many shortest runs to come near the answer, so many
/// worthwhile ones for a channel at the usual resolution, and these seconds of fits for each.
constexpr double short_runs = 5;
constexpr double long_runs = 1.5;
constexpr double fit_seconds_a_channel = 1.2;
/// What no number of ranks shortens, by the `strong-scaling` benchmark: those fits, and so many
/// sweeps in each box for the start and the shortest chains.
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

/// The error falls as the root of the sweeps, so its slope meets the resolution after a number that
/// grows as this power.
double needed_sweeps(const Box& box, const Potentials& potentials) {
  const Study& study = box.study;
  const double finer = std::pow(Budget().resolution / study.settings.budget.resolution, 2.0 / 3);
  const double worthwhile =
      box.worthwhile_run(potentials, 1) * finer * std::sqrt(static_cast<double>(box.views.size()));
  const auto shortest = static_cast<double>(box.shortest_run(potentials));
  return short_runs * shortest +
         long_runs * std::min(std::max(worthwhile, shortest),
                              static_cast<double>(box.longest_run(potentials, 1)));
}

}  // namespace

int useful_threads(int particles) {
  return std::clamp(particles / particles_a_thread, 1, most_useful_threads);
}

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

bool has_moving_core(const Potentials& potentials) {
  return std::ranges::any_of(potentials, [](const Potential& potential) {
    const Term* core = potential.find(Form::hard_core);
    return core != nullptr && !(*core)["sigma"].fixed;
  });
}

int probe_count(const Study& study, const Potentials& potentials) {
  const auto flexible = std::ranges::count_if(
      study.grids.fitted(), [&](int c) { return is_flexible(study, potentials, c); });
  // Theory knows less of molecules.
  return count_free_parameters(unsearched_terms(study, potentials)) +
         (study.settings.channels.has_molecules() ? 2 : 1) * probes_a_channel *
             static_cast<int>(flexible);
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
  CostEstimate estimate;
  double serial = fit_seconds_a_channel * static_cast<double>(first.study.grids.fitted().size());
  estimate.cpu_seconds = serial;
  double longest_sweep = 0;
  const auto seconds_in = [&](const Box& box) {
    return needed_sweeps(box, potentials) * box.cost(potentials).sampled_sweep();
  };
  for (std::size_t e = 0; e < first.boxes.size(); ++e) {
    estimate.cpu_seconds +=
        seconds_in(first.boxes[e]) + (&first != &last ? seconds_in(last.boxes[e]) : 0);
    const SimulationTask task = last.boxes[e].task(potentials);
    if (shared_rows(task) > 0)
      estimate.useful_threads =
          std::max(estimate.useful_threads, useful_threads(task.state.particles));
    longest_sweep = std::max(longest_sweep, CostModel(task).sampled_sweep());
  }
  serial += serial_sweeps * longest_sweep;
  // By Amdahl's law, so many ranks are half as efficient as one.
  estimate.useful_ranks = std::max(static_cast<int>(estimate.cpu_seconds / serial), 1);
  estimate.cpu_seconds *= CostModel::slowdown();
  estimate.faster_gradient = cheaper_gradient(first, potentials);
  return estimate;
}

}  // namespace pairinv
