#include "inversion/runs/simulator.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "sampling/cost_model.h"
#include "sampling/overlap.h"

namespace pairinv {
namespace {

/// More chains than this share start configurations, and part ways while they equilibrate.
constexpr int kept_configurations = 16;
/// The most that an interruption loses of a chain.
constexpr double segment_seconds = 15;
/// A segment has at least so many samples, and a side of a difference so many.
constexpr long fewest_segment_samples = 8;
constexpr long fewest_side_samples = 4;
/// Enough for errors that are good to 6 %, and for the collective fluctuations.
constexpr long wanted_blocks = 128;
/// Measured near saturation.
constexpr double packing_seconds_per_particle = 5e-6;
/// With no more tasks per worker than this, unequal ones would leave workers idle.
constexpr long few_tasks_per_worker = 4;

long divide_up(long value, long parts) { return (value + parts - 1) / parts; }

/// The estimated seconds of a sweep of a task.
struct SweepCost {
  explicit SweepCost(const SimulationTask& task) {
    const CostModel cost(task);
    const bool is_chain = task.process == Process::equilibrium;
    sample_interval = is_chain ? cost.sample_interval() : 1;
    sampled = is_chain ? cost.sampled_sweep() : packing_seconds_per_particle * task.state.particles;
    discarded = cost.sweep;
  }
  [[nodiscard]] double seconds(long sweeps, long equilibration) const {
    return sampled * static_cast<double>(sweeps) + discarded * static_cast<double>(equilibration);
  }

  int sample_interval;
  double sampled;
  double discarded;
};

/// All requests have the same number, so that the last batch holds every end configuration.
long count_segments(const std::vector<ChainsRequest>& requests,
                    const std::vector<SweepCost>& costs) {
  long wanted = 1;
  long most = std::numeric_limits<long>::max();
  for (std::size_t i = 0; i < requests.size(); ++i) {
    const long sweeps = requests[i].task.sweeps;
    wanted = std::max(wanted, static_cast<long>(costs[i].seconds(sweeps, 0) / segment_seconds) + 1);
    most = std::min(most,
                    divide_up(divide_up(sweeps, costs[i].sample_interval), fewest_segment_samples));
  }
  return std::min(wanted, most);
}

/// Makes the task one of a chain's `segments`, of whole blocks.
void cut_into_segments(SimulationTask& task, int sample_interval, long segments, int chains) {
  const long samples = divide_up(task.sweeps, sample_interval);
  task.sample_interval = sample_interval;
  task.blocks = static_cast<int>(std::clamp(divide_up(wanted_blocks, chains * segments), 1L,
                                            std::max(samples / segments, 1L)));
  if (chains * segments == 1) task.blocks = std::max(task.blocks, 2);
  task.sweeps = divide_up(samples, segments * task.blocks) * task.blocks * sample_interval;
}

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
std::vector<long> share_out(const Vector& seconds, int chains) {
  Vector pieces = Vector::Ones(seconds.size());
  const long rounds = divide_up(2 * seconds.size(), chains);
  for (long spare = rounds * chains / 2 - seconds.size(); spare > 0; --spare) {
    Index longest = 0;
    seconds.cwiseQuotient(pieces).maxCoeff(&longest);
    ++pieces[longest];
  }
  return {pieces.begin(), pieces.end()};
}

}  // namespace

std::vector<SimulationResult> Simulator::run(
    std::vector<double> costs, const std::function<SimulationTask(std::size_t)>& task) {
  std::vector<SimulationResult> results(costs.size());
  const StreamKey key = stream_;
  ++stream_.batch;
  executor_.run({key, std::move(costs),
                 [&](std::size_t i) {
                   SimulationTask made = task(i);
                   made.stream = key;
                   made.stream.task = i;
                   return made;
                 },
                 [&](std::size_t i, SimulationResult result) { results[i] = std::move(result); }});
  return results;
}

void Simulator::count(const SimulationResult& result, const StatePoint& state) {
  effort_.sweeps += result.diagnostics.sweeps;
  effort_.moves += static_cast<double>(result.diagnostics.sweeps) * state.particles;
  effort_.simulation_seconds += result.diagnostics.seconds;
  effort_.move_seconds += result.diagnostics.move_seconds;
}

std::vector<Ensemble> Simulator::run_chains(std::vector<ChainsRequest> requests) {
  std::vector<SweepCost> costs;
  costs.reserve(requests.size());
  for (const ChainsRequest& request : requests) costs.emplace_back(request.task);
  const long segments = chains_ > kept_configurations ? 1 : count_segments(requests, costs);
  std::vector<Ensemble> ensembles(requests.size());
  for (std::size_t i = 0; i < requests.size(); ++i) {
    SimulationTask& task = requests[i].task;
    cut_into_segments(task, costs[i].sample_interval, segments, chains_);
    ensembles[i] = {{Matrix::Zero(task.plan.rows(), chains_ * segments * task.blocks), chains_},
                    chains_ * segments * task.sweeps,
                    {requests[i].starts.begin(), requests[i].starts.end()},
                    {},
                    Matrix::Zero(task.plan.rows(), 2 * task.probes.rows())};
  }

  const double share = 1.0 / static_cast<double>(chains_ * segments);
  bool jammed = false;
  for (long segment = 0; segment < segments && !jammed; ++segment) {
    std::vector<double> seconds;
    for (std::size_t i = 0; i < requests.size(); ++i) {
      SimulationTask& task = requests[i].task;
      if (segment > 0) task.equilibration = task.equilibration_limit = 0;
      seconds.insert(seconds.end(), chains_, costs[i].seconds(task.sweeps, task.equilibration));
    }
    std::vector<SimulationResult> results = run(seconds, [&](std::size_t index) {
      const std::size_t chain = index % chains_;
      const std::vector<ChainState>& starts = ensembles[index / chains_].chains;
      SimulationTask made = requests[index / chains_].task;
      if (!starts.empty()) made.start = starts[chain % starts.size()];
      made.keep_configuration = chain < kept_configurations;
      return made;
    });
    for (Ensemble& ensemble : ensembles) ensemble.chains.clear();
    for (Index index = 0; index < std::ssize(results); ++index) {
      SimulationResult& result = results[index];
      Ensemble& ensemble = ensembles[index / chains_];
      const SimulationTask& task = requests[index / chains_].task;
      const Index chain = index % chains_;
      count(result, task.state);
      ensemble.series.blocks.middleCols((chain * segments + segment) * task.blocks, task.blocks) =
          result.blocks;
      add_share(ensemble.diagnostics, result.diagnostics, share, chains_);
      if (result.responses.size() > 0) ensemble.responses += share * result.responses;
      if (chain < kept_configurations) ensemble.chains.push_back(std::move(result.end));
      jammed = jammed || result.diagnostics.overlapping;
    }
  }
  for (std::size_t i = 0; i < requests.size(); ++i) {
    Diagnostics& diagnostics = ensembles[i].diagnostics;
    if (jammed) ensembles[i].series.blocks.setZero();
    // Within a chain that is stuck, the density seems to relax as fast as its particles rattle.
    diagnostics.density_time = std::max(diagnostics.density_time,
                                        rearrangement_time(requests[i].starts, ensembles[i].chains,
                                                           requests[i].task.state.dimension) *
                                            static_cast<double>(diagnostics.sweeps) / chains_);
  }
  return ensembles;
}

std::vector<DifferenceResult> Simulator::run_differences(
    const std::vector<DifferenceRequest>& requests) {
  if (requests.empty()) return {};
  std::vector<SweepCost> sweep_costs;
  Vector wanted(requests.size());
  for (const DifferenceRequest& request : requests) {
    const SweepCost& cost = sweep_costs.emplace_back(request.sides[0]);
    wanted[std::ssize(sweep_costs) - 1] = cost.seconds(request.sweeps, 0);
  }
  const std::vector<long> pieces = share_out(wanted, chains_);
  const long total_pieces = std::reduce(pieces.begin(), pieces.end());
  const bool equalise = 2 * total_pieces <= few_tasks_per_worker * chains_;

  std::vector<DifferenceResult> differences(requests.size());
  std::vector<std::size_t> owners;
  std::vector<double> costs;
  for (std::size_t i = 0; i < requests.size(); ++i) {
    const SweepCost& cost = sweep_costs[i];
    const SimulationTask& side = requests[i].sides[0];
    const long sweeps = equalise ? std::lround(wanted.sum() / cost.sampled) / total_pieces
                                 : requests[i].sweeps / pieces[i];
    const long length = std::max(std::max(sweeps, 2 * side.equilibration) / cost.sample_interval,
                                 fewest_side_samples) *
                        cost.sample_interval;
    differences[i].sweeps = length * pieces[i];
    differences[i].means.fill(Vector::Zero(side.plan.rows()));
    owners.insert(owners.end(), 2 * pieces[i], i);
    costs.insert(costs.end(), 2 * pieces[i], cost.seconds(length, side.equilibration));
  }
  const std::vector<SimulationResult> results = run(costs, [&](std::size_t index) {
    const std::size_t owner = owners[index];
    SimulationTask made = requests[owner].sides.at(index % 2);
    // The two sides start alike, so what they remember of the start cancels.
    made.start = requests[owner].starts[index / 2 % requests[owner].starts.size()];
    made.sample_interval = sweep_costs[owner].sample_interval;
    made.sweeps = differences[owner].sweeps / pieces[owner];
    made.keep_configuration = false;
    return made;
  });
  for (std::size_t index = 0; index < results.size(); ++index) {
    const std::size_t owner = owners[index];
    count(results[index], requests[owner].sides[0].state);
    differences[owner].means.at(index % 2) += results[index].blocks.col(0) / pieces[owner];
    add_share(differences[owner].diagnostics.at(index % 2), results[index].diagnostics,
              1.0 / static_cast<double>(pieces[owner]), static_cast<int>(pieces[owner]));
  }
  return differences;
}

}  // namespace pairinv
