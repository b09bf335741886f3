#include "runs/simulator.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

#include "core/clock.h"
#include "sampling/chain/cost_model.h"
#include "sampling/overlap.h"

namespace pairinv {
namespace {

/// More chains than this share start configurations, and part ways while they equilibrate.
constexpr int kept_configurations = 16;
/// Each task starts its visits at the first particle, and needs up to eight sweeps to reach the
/// last.
constexpr double shortest_piece = 16;
/// More than any run has, and within the range of a long.
constexpr double endless_sweeps = 1e15;
/// A segment has at least so many samples, and a side of a difference so many.
constexpr long fewest_segment_samples = 8;
constexpr long fewest_side_samples = 4;
/// Enough for errors that are good to 6 %, and for the collective fluctuations.
constexpr long wanted_blocks = 128;
/// Chains that start from an ensemble have settled if their mean energy drifts by less than so many
/// standard errors. Each must be so many correlation times long, or a drift would pass for one.
constexpr double drift_deviations = 4;
constexpr double least_judged_length = 10;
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
    // A task may ask for an interval of its own.
    sample_interval =
        task.sample_interval > 1 || !is_chain ? task.sample_interval : cost.sample_interval();
    sampled = is_chain ? cost.sweep + cost.measurement / sample_interval
                       : packing_seconds_per_particle * task.state.particles;
    discarded = cost.sweep;
  }
  [[nodiscard]] double seconds(long sweeps, long equilibration) const {
    return sampled * static_cast<double>(sweeps) + discarded * static_cast<double>(equilibration);
  }

  int sample_interval;
  double sampled;
  double discarded;
};

/// All tasks of a batch are cut into the same number of segments, so that they are about equally
/// long.
class SegmentCount {
 public:
  void add(long sweeps, const SweepCost& cost, double segment_seconds) {
    wanted_ = std::max(
        wanted_,
        static_cast<long>(std::min(cost.seconds(sweeps, 0) / segment_seconds, endless_sweeps)) + 1);
    most_ =
        std::min(most_, divide_up(divide_up(sweeps, cost.sample_interval), fewest_segment_samples));
  }
  [[nodiscard]] long value() const { return std::min(wanted_, most_); }

 private:
  long wanted_ = 1;
  long most_ = std::numeric_limits<long>::max();
};

/// Makes the task one of a chain's `segments`, of whole blocks.
void cut_into_segments(SimulationTask& task, int sample_interval, long segments, int chains) {
  const long samples = divide_up(task.sweeps, sample_interval);
  task.sample_interval = sample_interval;
  task.blocks = static_cast<int>(std::clamp(divide_up(wanted_blocks, chains * segments), 1L,
                                            std::max(samples / segments, 1L)));
  if (chains * segments == 1) task.blocks = std::max(task.blocks, 2);
  task.sweeps = divide_up(samples, segments * task.blocks) * task.blocks * sample_interval;
}

void add_share(Diagnostics& total, const Diagnostics& part, double share = 1) {
  total.sweeps += part.sweeps;
  total.equilibration_sweeps += part.equilibration_sweeps;
  total.equilibrated = total.equilibrated && part.equilibrated;
  total.overlapping = total.overlapping || part.overlapping;
  total.acceptance += share * part.acceptance;
  total.energy_time += share * part.energy_time;
  total.density_time += share * part.density_time;
  total.largest_mode += share * part.largest_mode;
}

/// A chain's own test needs hundreds of sweeps, and among many chains some fail it by chance.
bool have_settled(const Diagnostics& chains, double sweeps_a_segment) {
  const double length = sweeps_a_segment / std::max(chains.energy_time, tiny);
  return length > least_judged_length &&
         std::abs(chains.drift) < drift_deviations * std::sqrt(8 / (length * chains.chains));
}

/// Averages equal groups of chains, so that the master's work does not grow with their number.
BlockSeries merged(BlockSeries series) {
  int group = std::max(series.chains / static_cast<int>(wanted_blocks), 1);
  while (series.chains % group > 0) --group;
  if (group == 1) return series;
  const Index length = series.blocks.cols() / series.chains;
  BlockSeries fewer{Matrix::Zero(series.blocks.rows(), series.blocks.cols() / group),
                    series.chains / group};
  for (Index chain = 0; chain < series.chains; ++chain)
    fewer.blocks.middleCols(chain / group * length, length) +=
        series.blocks.middleCols(chain * length, length) / group;
  return fewer;
}

/// What the tasks' own covariances lack: that of their means. Each has so many blocks.
Matrix response_of_means(const Matrix& blocks, Index length, const Matrix& probes) {
  Matrix means(blocks.rows(), blocks.cols() / length);
  for (Index j = 0; j < means.cols(); ++j)
    means.col(j) = blocks.middleCols(j * length, length).rowwise().mean();
  means.colwise() -= Vector(means.rowwise().mean());
  return product(means, product(probes, means).transpose()) / -std::max<Index>(means.cols() - 1, 1);
}

/// How many chains each request gets on each side, so that the tasks fill whole rounds of
/// `chains` workers and are about equally long. None gets more than its `most`.
std::vector<long> share_out(const Vector& seconds, const Vector& most, int chains) {
  Vector pieces = Vector::Ones(seconds.size());
  const long rounds = divide_up(2 * seconds.size(), chains);
  for (long spare = rounds * chains / 2 - seconds.size(); spare > 0; --spare) {
    Index longest = 0;
    if ((pieces.array() < most.array())
            .select(seconds.cwiseQuotient(pieces), 0)
            .maxCoeff(&longest) == 0)
      break;
    ++pieces[longest];
  }
  return {pieces.begin(), pieces.end()};
}

}  // namespace

int mergeable_chains(long chains) {
  return static_cast<int>(chains - chains % std::max(chains / wanted_blocks, 1L));
}

FitRunner Simulator::fit_runner() {
  return [this](const BasisFits& fits, const std::vector<FitTask>& tasks) {
    const double begun = thread_seconds();
    std::optional<std::vector<Basis>> made = executor_.fit(fits, tasks, effort_.master_seconds);
    waiting_seconds_ += thread_seconds() - begun;
    return made ? std::move(*made) : fit_here(fits, tasks);
  };
}

std::vector<std::size_t> Simulator::advance(std::vector<Strand>& strands,
                                            const std::vector<std::size_t>& due, long segment,
                                            bool is_last, const Receiver& receive) {
  Batch batch{stream_, {}, {}, {}, purpose_};
  ++stream_.batch;
  for (const std::size_t index : due) {
    const Strand& strand = strands[index];
    const long discarded =
        segment > 0 ? 0 : std::max(strand.task->equilibration - strand.warmup.sweeps, 0L);
    batch.listings.push_back(
        {strand.sampling_cost + strand.sweep_cost * static_cast<double>(discarded), strand.pool,
         strand.last});
  }
  batch.task = [&](std::size_t i) {
    const Strand& strand = strands[due[i]];
    SimulationTask made = *strand.task;
    made.stream = batch.key;
    made.stream.task = i;
    if (strand.last || strand.start != nullptr)
      made.start = strand.last ? strand.end : *strand.start;
    if (segment > 0) made.equilibration = made.equilibration_limit = 0;
    made.pause = static_cast<long>(std::clamp(segment_seconds_ / strand.sweep_cost, shortest_piece,
                                              endless_sweeps)) +
                 1;
    made.warmup = strand.warmup;
    made.keep_configuration = strand.keeps_end || !is_last;
    return made;
  };
  std::vector<Diagnostics> outcomes(due.size());
  batch.deliver = [&](std::size_t i, SimulationResult result) {
    receive(due[i], segment, result);
    Strand& strand = strands[due[i]];
    outcomes[i] = result.diagnostics;
    strand.end = std::move(result.end);
    strand.warmup = std::move(result.warmup);
    strand.last = batch.key;
    strand.last->task = i;
  };
  const double begun = thread_seconds();
  executor_.run(batch);
  waiting_seconds_ += thread_seconds() - begun;

  // In the order of the tasks, whatever that of their arrival.
  std::vector<std::size_t> paused;
  for (std::size_t i = 0; i < due.size(); ++i) {
    Strand& strand = strands[due[i]];
    const Diagnostics& outcome = outcomes[i];
    effort_.sweeps += outcome.sweeps;
    effort_.moves += static_cast<double>(outcome.sweeps) * strand.task->state.particles;
    effort_.simulation_seconds += outcome.seconds;
    effort_.move_seconds += outcome.move_seconds;
    add_share(strand.diagnostics, outcome);
    if (segment == 0) strand.drift = outcome.drift;
    if (strand.warmup.sweeps > 0) paused.push_back(due[i]);
  }
  return paused;
}

void Simulator::run_strands(std::vector<Strand>& strands, long segments, const Receiver& receive) {
  for (long segment = 0; segment < segments; ++segment) {
    std::vector<std::size_t> due(strands.size());
    std::iota(due.begin(), due.end(), 0);
    while (!due.empty()) due = advance(strands, due, segment, segment + 1 == segments, receive);
    if (std::ranges::all_of(strands, [](const Strand& one) { return one.diagnostics.overlapping; }))
      return;
  }
}

std::vector<Ensemble> Simulator::run_chains(std::vector<ChainsRequest> requests) {
  purpose_ = "simulating";
  std::vector<SweepCost> costs;
  SegmentCount count;
  for (ChainsRequest& request : requests) {
    if (request.chains == 0) request.chains = chains_;
    count.add(request.task.sweeps, costs.emplace_back(request.task), segment_seconds_);
  }
  const long segments = count.value();
  std::vector<Ensemble> ensembles;
  std::vector<Strand> strands;
  std::vector<std::size_t> firsts;
  for (std::size_t i = 0; i < requests.size(); ++i) {
    auto& [task, starts, chains] = requests[i];
    cut_into_segments(task, costs[i].sample_interval, segments, chains);
    ensembles.push_back({{Matrix::Zero(task.plan.rows(), chains * segments * task.blocks), chains},
                         chains * segments * task.sweeps,
                         {},
                         {.chains = chains},
                         Matrix::Zero(task.plan.rows(), 2 * task.probes.rows())});
    firsts.push_back(strands.size());
    for (int chain = 0; chain < chains; ++chain)
      strands.push_back({&task, starts.empty() ? nullptr : &starts[chain % starts.size()],
                         costs[i].seconds(task.sweeps, 0), costs[i].discarded, i,
                         chain < kept_configurations});
  }
  run_strands(
      strands, segments, [&](std::size_t index, long segment, const SimulationResult& result) {
        const std::size_t i = strands[index].pool;
        const auto chain = static_cast<Index>(index - firsts[i]);
        const Index blocks = result.blocks.cols();
        ensembles[i].series.blocks.middleCols((chain * segments + segment) * blocks, blocks) =
            result.blocks;
        if (result.responses.size() > 0) ensembles[i].responses += result.responses;
      });

  for (std::size_t i = 0; i < requests.size(); ++i) {
    const auto& [task, starts, chains] = requests[i];
    Ensemble& ensemble = ensembles[i];
    Diagnostics& diagnostics = ensemble.diagnostics;
    const double share = 1.0 / static_cast<double>(chains * segments);
    for (Strand& strand : std::span(strands).subspan(firsts[i], chains)) {
      add_share(diagnostics, strand.diagnostics, share);
      diagnostics.drift += strand.drift / chains;
      if (strand.keeps_end) ensemble.chains.push_back(std::move(strand.end));
    }
    diagnostics.equilibration_sweeps /= chains;
    diagnostics.equilibrated =
        diagnostics.equilibrated ||
        (!starts.empty() && have_settled(diagnostics, static_cast<double>(task.sweeps)));
    ensemble.responses *= share;
    if (task.probes.rows() > 0)
      ensemble.responses +=
          response_of_means(ensemble.series.blocks, task.blocks, task.probes).replicate(1, 2);
    if (diagnostics.overlapping) ensemble.series.blocks.setZero();
    ensemble.series = merged(std::move(ensemble.series));
    // Within a chain that is stuck, the density seems to relax as fast as its particles rattle.
    diagnostics.density_time =
        std::max(diagnostics.density_time,
                 rearrangement_time(starts, ensemble.chains, task.state.dimension) *
                     static_cast<double>(diagnostics.sweeps) / chains);
  }
  return ensembles;
}

std::vector<DifferenceResult> Simulator::run_differences(std::vector<DifferenceRequest> requests) {
  if (requests.empty()) return {};
  purpose_ = "measuring the Jacobian";
  std::vector<SweepCost> costs;
  Vector wanted(requests.size());
  Vector most(requests.size());
  const auto shortest_side = [&](std::size_t i) {
    return std::max(2 * requests[i].sides[0].equilibration,
                    fewest_side_samples * costs[i].sample_interval);
  };
  for (Index i = 0; i < wanted.size(); ++i) {
    wanted[i] = costs.emplace_back(requests[i].sides[0]).seconds(requests[i].sweeps, 0);
    most[i] =
        std::floor(static_cast<double>(requests[i].sweeps) / static_cast<double>(shortest_side(i)));
  }
  const std::vector<long> pieces = share_out(wanted, most, chains_);
  const long total_pieces = std::reduce(pieces.begin(), pieces.end());
  const bool equalise = 2 * total_pieces <= few_tasks_per_worker * chains_;
  std::vector<long> lengths;
  SegmentCount count;
  for (std::size_t i = 0; i < requests.size(); ++i) {
    const long sweeps = equalise ? std::lround(wanted.sum() / costs[i].sampled) / total_pieces
                                 : requests[i].sweeps / pieces[i];
    count.add(lengths.emplace_back(std::max(sweeps, shortest_side(i))), costs[i], segment_seconds_);
  }
  const long segments = count.value();

  std::vector<Strand> strands;
  for (std::size_t i = 0; i < requests.size(); ++i) {
    auto& [sides, sweeps, starts] = requests[i];
    for (SimulationTask& side : sides) {
      side.sample_interval = costs[i].sample_interval;
      side.sweeps = lengths[i] / (segments * side.sample_interval) * side.sample_interval;
    }
    // The two sides start alike, so what they remember of the start cancels.
    for (long j = 0; j < 2 * pieces[i]; ++j)
      strands.push_back({&sides.at(j % 2), &starts[strands.size() / 2 % starts.size()],
                         costs[i].seconds(sides[0].sweeps, 0), costs[i].discarded, i, false});
  }
  std::vector<Vector> sums(strands.size());
  std::vector<DifferenceResult> differences(requests.size());
  run_strands(strands, segments, [&](std::size_t index, long, const SimulationResult& result) {
    if (Matrix& total = differences[strands[index].pool].responses; result.responses.size() > 0)
      total = total.size() > 0 ? Matrix(total + result.responses) : result.responses;
    sums[index] =
        sums[index].size() > 0 ? Vector(sums[index] + result.blocks.col(0)) : result.blocks.col(0);
  });

  for (std::size_t i = 0; i < differences.size(); ++i)
    differences[i].responses /= 2.0 * static_cast<double>(pieces[i] * segments);
  for (std::size_t index = 0; index < strands.size(); ++index) {
    const Strand& strand = strands[index];
    DifferenceResult& difference = differences[strand.pool];
    const long parts = pieces[strand.pool] * segments;
    if (difference.sweeps == 0) difference.means.fill(Vector::Zero(sums[index].size()));
    difference.sweeps = strand.task->sweeps * parts;
    difference.parts = parts;
    difference.means.at(index % 2) += sums[index] / parts;
    add_share(difference.diagnostics.at(index % 2), strand.diagnostics,
              1.0 / static_cast<double>(parts));
  }
  return differences;
}

}  // namespace pairinv
