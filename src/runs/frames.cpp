#include "runs/frames.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/error.h"
#include "sampling/chain/cost_model.h"

namespace pairinv {
namespace {

/// Twice the statistical inefficiency, which is twice the correlation time, leaves e⁻⁴ of a
/// correlation.
constexpr double times_between_frames = 4;
/// A task needs up to eight sweeps to visit every particle.
constexpr long sweeps_per_visit = 8;
/// Independent configurations that are made at once.
constexpr long generated_at_once = 16;
/// Near saturation a small box of random sequential addition sometimes jams by chance. It is drawn
/// again, unless more than a batch and this share do, which would bias the others.
constexpr double most_jammed_share = 0.1;
/// No simulation has this stage, so these streams are new.
constexpr std::uint64_t frames_stage = 1ULL << 32U;

}  // namespace

long frame_interval(const Ensemble& ensemble) {
  const double visits = times_between_frames * ensemble.relaxation() / sweeps_per_visit;
  return sweeps_per_visit * std::max(std::lround(std::ceil(visits)), 2L);
}

void draw_frames(Executor& executor, SimulationTask task, std::span<const ChainState> chains,
                 long count, long interval,
                 const std::function<void(std::span<const Point>)>& receive) {
  const bool is_chain = task.process == Process::equilibrium;
  task.plan = {task.state.spacing(), 1, {}, task.plan.channels};
  task.measure_pressure = false;
  task.equilibration = is_chain ? interval : 0;
  task.stream.stage += frames_stage;
  const double cost = CostModel(task).sweep * static_cast<double>(interval);
  std::vector<ChainState> ends(is_chain ? chains.size() : generated_at_once);
  long jammed = 0;
  for (long done = 0; done < count; ++task.stream.batch) {
    const auto round = static_cast<std::size_t>(std::min(std::ssize(ends), count - done));
    Batch batch{task.stream, std::vector<Listing>(round, {cost}), {}, {}};
    batch.task = [&](std::size_t i) {
      SimulationTask made = task;
      made.stream.task = i;
      if (is_chain) made.start = done == 0 ? chains[i] : ends[i];
      return made;
    };
    batch.deliver = [&](std::size_t i, SimulationResult result) {
      ends[i] = std::move(result.end);
    };
    executor.run(batch);
    for (const ChainState& end : std::span(ends).first(round)) {
      if (!end.positions.empty()) {
        receive(end.positions);
        ++done;
      } else if (static_cast<double>(++jammed - generated_at_once) >
                 most_jammed_share * static_cast<double>(done)) {
        throw InputError("target.process",
                         "its spheres jam before they reach this density; check target.diameter");
      }
    }
  }
}

}  // namespace pairinv
