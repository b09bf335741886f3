#include "inversion/runs/simulator.h"

#include <algorithm>
#include <numeric>

#include "sampling/cost_model.h"

namespace pairinv {
namespace {

/// More chains than this share start configurations, and part ways while they equilibrate.
constexpr int kept_configurations = 16;

long divide_up(long value, long parts) { return (value + parts - 1) / parts; }

void add_share(Diagnostics& total, const Diagnostics& part, double share, int chains) {
  total.sweeps += part.sweeps;
  total.equilibration_sweeps += part.equilibration_sweeps / chains;
  total.equilibrated = total.equilibrated && part.equilibrated;
  total.overlapping = total.overlapping || part.overlapping;
  total.acceptance += share * part.acceptance;
  total.energy_time += share * part.energy_time;
  total.density_time += share * part.density_time;
  total.largest_mode += share * part.largest_mode;
}

/// How many chains each request gets on each side, so that the tasks fill whole rounds of
/// `chains` workers and are about equally long.
std::vector<long> share_out(const std::vector<DifferenceRequest>& requests, int chains) {
  std::vector<long> pieces(requests.size(), 1);
  const long rounds = divide_up(2 * std::ssize(requests), chains);
  for (long spare = rounds * chains / 2 - std::ssize(requests); spare > 0; --spare) {
    std::size_t longest = 0;
    for (std::size_t i = 0; i < requests.size(); ++i) {
      if (requests[i].sweeps * pieces[longest] > requests[longest].sweeps * pieces[i]) longest = i;
    }
    ++pieces[longest];
  }
  return pieces;
}

}  // namespace

std::vector<SimulationResult> Simulator::run(
    std::vector<double> costs, const std::function<SimulationTask(std::size_t)>& task) {
  std::vector<SimulationResult> results(costs.size());
  const StreamKey key = prototype_.stream;
  ++prototype_.stream.batch;
  executor_.run({key, std::move(costs),
                 [&](std::size_t i) {
                   SimulationTask made = task(i);
                   made.stream = key;
                   made.stream.task = i;
                   return made;
                 },
                 [&](std::size_t i, SimulationResult result) { results[i] = std::move(result); }});
  for (const SimulationResult& result : results) {
    effort_.sweeps += result.diagnostics.sweeps;
    effort_.moves += static_cast<double>(result.diagnostics.sweeps) * prototype_.state.particles;
    effort_.simulation_seconds += result.diagnostics.seconds;
    effort_.move_seconds += result.diagnostics.move_seconds;
  }
  return results;
}

Ensemble Simulator::run_chains(const ChainsRequest& request,
                               const std::vector<ChainState>& starts) {
  constexpr double segment_seconds = 15;  // the most that an interruption loses of a chain
  constexpr long wanted_blocks = 128;
  SimulationTask task = prototype_;
  task.potentials = request.potentials;
  task.probes = request.probes;
  const CostModel cost(task);
  const bool is_chain = task.process == Process::equilibrium;
  task.sample_interval = is_chain ? cost.sample_interval() : 1;
  const double sweep_seconds = is_chain ? cost.sampled_sweep() : 5e-6 * task.state.particles;
  const long samples = divide_up(request.sweeps_per_chain, task.sample_interval);
  const auto by_time = static_cast<long>(
      sweep_seconds * static_cast<double>(request.sweeps_per_chain) / segment_seconds);
  const long segments =
      chains_ > kept_configurations ? 1 : std::clamp(by_time + 1, 1L, divide_up(samples, 8));
  task.blocks = static_cast<int>(std::clamp(divide_up(wanted_blocks, chains_ * segments), 1L,
                                            std::max(samples / segments, 1L)));
  if (chains_ * segments == 1) task.blocks = std::max(task.blocks, 2);
  task.sweeps = divide_up(samples, segments * task.blocks) * task.blocks * task.sample_interval;

  Ensemble trial;
  trial.series = {Matrix(task.plan.rows(), chains_ * segments * task.blocks), chains_};
  trial.sweeps = chains_ * segments * task.sweeps;
  trial.chains = starts;
  trial.responses = Matrix::Zero(task.plan.rows(), 2 * request.probes.rows());
  const double share = 1.0 / static_cast<double>(chains_ * segments);
  for (long segment = 0; segment < segments && !trial.diagnostics.overlapping; ++segment) {
    task.equilibration = segment == 0 ? request.equilibration : 0;
    task.equilibration_limit = segment == 0 ? request.equilibration_limit : 0;
    const double seconds = sweep_seconds * static_cast<double>(task.sweeps) +
                           cost.sweep * static_cast<double>(task.equilibration);
    std::vector<SimulationResult> results =
        run(std::vector(chains_, seconds), [&](std::size_t chain) {
          SimulationTask made = task;
          if (!trial.chains.empty()) made.start = trial.chains[chain % trial.chains.size()];
          made.keep_configuration = chain < kept_configurations;
          return made;
        });
    trial.chains.clear();
    for (int chain = 0; chain < chains_; ++chain) {
      SimulationResult& result = results[chain];
      trial.series.blocks.middleCols((chain * segments + segment) * task.blocks, task.blocks) =
          result.blocks;
      add_share(trial.diagnostics, result.diagnostics, share, chains_);
      if (result.responses.size() > 0) trial.responses += share * result.responses;
      if (chain < kept_configurations) trial.chains.push_back(std::move(result.end));
    }
  }
  if (trial.diagnostics.overlapping) trial.series.blocks.setZero();
  return trial;
}

std::vector<DifferenceResult> Simulator::run_differences(
    const std::vector<DifferenceRequest>& requests, const std::vector<ChainState>& starts,
    long equilibration, bool with_pressure) {
  if (requests.empty()) return {};
  SimulationTask task = prototype_;
  task.potentials = requests.front().potentials[0];
  task.measure_pressure = with_pressure;
  task.keep_configuration = false;
  task.equilibration = equilibration;
  const CostModel cost(task);
  task.sample_interval = cost.sample_interval();

  const std::vector<long> pieces = share_out(requests, chains_);
  const long total_pieces = std::reduce(pieces.begin(), pieces.end());
  long mean_length = 0;
  for (const DifferenceRequest& request : requests) mean_length += request.sweeps / total_pieces;
  // With few tasks a worker, unequal ones would leave workers idle.
  const bool equalise = 2 * total_pieces <= 4L * chains_;

  std::vector<DifferenceResult> differences(requests.size());
  std::vector<std::size_t> owners;
  std::vector<double> costs;
  for (std::size_t i = 0; i < requests.size(); ++i) {
    const long wanted =
        std::max(equalise ? mean_length : requests[i].sweeps / pieces[i], 2 * equilibration);
    const long length = std::max(wanted / task.sample_interval, 4L) * task.sample_interval;
    differences[i].sweeps = length * pieces[i];
    differences[i].means.fill(Vector::Zero(task.plan.rows()));
    owners.insert(owners.end(), 2 * pieces[i], i);
    costs.insert(costs.end(), 2 * pieces[i],
                 cost.sampled_sweep() * static_cast<double>(length) +
                     cost.sweep * static_cast<double>(equilibration));
  }
  const std::vector<SimulationResult> results = run(costs, [&](std::size_t index) {
    const std::size_t owner = owners[index];
    SimulationTask made = task;
    made.potentials = requests[owner].potentials.at(index % 2);
    made.perturbations = requests[owner].perturbations.at(index % 2);
    // The two sides start alike, so what they remember of the start cancels.
    made.start = starts[index / 2 % starts.size()];
    made.sweeps = differences[owner].sweeps / pieces[owner];
    return made;
  });
  for (std::size_t index = 0; index < results.size(); ++index) {
    DifferenceResult& difference = differences[owners[index]];
    difference.means.at(index % 2) += results[index].blocks.col(0) / pieces[owners[index]];
    difference.valid = difference.valid && !results[index].diagnostics.overlapping;
  }
  return differences;
}

}  // namespace pairinv
