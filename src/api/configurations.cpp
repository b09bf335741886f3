#include "api/configurations.h"

#include <algorithm>
#include <cmath>

#include "core/random.h"
#include "io/results/higher_order_tables.h"
#include "io/results/summary.h"
#include "io/trajectories/xyz_writer.h"
#include "runs/frames.h"
#include "sampling/chain/cost_model.h"
#include "sampling/configuration.h"

namespace pairinv {
namespace {

/// The statistics get as many frames as the last simulation had, within these bounds. The master
/// measures them, at a few seconds for the second.
constexpr long fewest_measured_frames = 32;
constexpr long most_measured_particles = 1'000'000;

long measured_frames(const FrameOrigin& origin, long interval) {
  return std::max(std::min(origin.ensemble.sweeps / interval,
                           most_measured_particles / origin.task.state.particles),
                  fewest_measured_frames);
}

/// The twin is seen with the errors of the target.
void add_errors(Frame& frame, int dimension, double error, RandomStream& random) {
  for (Eigen::Vector3d& position : frame.positions) {
    for (int axis = 0; axis < dimension; ++axis) {
      const double size = std::sqrt(-2 * std::log(random.uniform()));
      position[axis] += error * size * std::cos(2 * pi * random.uniform());
    }
  }
}

/// Measures the configurations of a task, as they come.
class FrameMeasurement {
 public:
  FrameMeasurement(const SimulationTask& task, const Settings& settings, double position_error)
      : task_(task),
        settings_(settings),
        position_error_(position_error),
        random_({settings.seed, ~0ULL}) {}

  void operator()(std::span<const Point> positions) {
    const StatePoint& state = task_.state;
    Frame frame = frame_of(positions, state, task_.plan.channels);
    if (position_error_ > 0) add_errors(frame, state.dimension, position_error_, random_);
    if (!estimator_)
      estimator_.emplace(state.dimension, frame, state.spacing(), settings_.neighbour_distance);
    estimator_->add(frame);
  }
  [[nodiscard]] HigherOrder result() const {
    return estimator_ ? estimator_->result() : HigherOrder();
  }

 private:
  const SimulationTask& task_;
  const Settings& settings_;
  double position_error_;
  RandomStream random_;
  std::optional<HigherOrderEstimator> estimator_;
};

/// From the target's own frames, or from as many of its process as the twin has.
std::optional<HigherOrder> target_statistics(const FrameOrigin& origin, const Settings& settings,
                                             long count, Executor& executor) {
  const ExperimentSettings& experiment = origin.experiment;
  if (experiment.process == Process::equilibrium) return experiment.higher_order;
  SimulationTask task;
  task.state = origin.task.state;
  task.stream = origin.task.stream;
  ++task.stream.stage;
  task.process = experiment.process;
  task.potentials = {{{make_hard_core(experiment.process_diameter)}, 0}};
  if (task.process == Process::cloaked_url)
    task.state.particles = lattice_sites(task.state.dimension, task.state.particles);
  FrameMeasurement measurement(task, settings, 0);
  draw_frames(executor, task, {}, count, 1, std::ref(measurement));
  return measurement.result();
}

void add_state(const CheckedInput& input, const FrameOrigin& origin, Job& job, Log& log,
               StateResults& own, Results& results) {
  const Settings& settings = input.settings;
  const SimulationTask& task = origin.task;
  const bool is_chain = task.process == Process::equilibrium;
  const long interval = is_chain ? frame_interval(origin.ensemble) : 1;
  const long count =
      std::max(settings.frames, settings.higher_order ? measured_frames(origin, interval) : 0);
  log.line(origin.experiment.about(
      is_chain ? fmt::format("drawing {} frames, {} sweeps apart", count, interval)
               : fmt::format("drawing {} frames", count)));
  log.begin_work("frames", static_cast<double>(count * interval) * CostModel(task).sweep, 0,
                 job.farm().workers());

  std::optional<XyzWriter> writer;
  if (const std::optional<OutputFolder>& folder = job.folder(); folder && settings.frames > 0) {
    const fs::path name = fs::path(own.name) / "frames.xyz";
    folder->claim({name.string()});
    writer.emplace(input.output / name, task.state, task.plan.channels);
  }
  FrameMeasurement measurement(
      task, settings, origin.experiment.targets[0].position_error.value_or(Stated()).value);
  long drawn = 0;
  draw_frames(job.farm(), task, origin.ensemble.chains, count, interval,
              [&](std::span<const Point> positions) {
                if (writer && drawn++ < settings.frames) writer->add(positions);
                if (settings.higher_order) measurement(positions);
              });
  if (writer) writer->finish();
  if (is_chain) own.summary.emplace_back("frame_interval", interval);
  if (!settings.higher_order) return;

  const HigherOrder twin = measurement.result();
  const std::optional<HigherOrder> target = target_statistics(origin, settings, count, job.farm());
  std::ranges::move(higher_order_tables(input.units.length_label(), twin, target),
                    std::back_inserter(own.tables));
  if (!target) return;
  if (std::min(target->frames, twin.frames) < fewest_measured_frames) {
    results.verdict_reasons.push_back(origin.experiment.about(fmt::format(
        "The target has fewer than {} frames, so its statistics beyond pairs were not judged.",
        fewest_measured_frames)));
  } else {
    const TwinComparison comparison = compare_with_twin(*target, twin);
    own.summary += twin_summary(comparison);
    results.verdict_reasons.push_back(origin.experiment.about(comparison.sentence));
  }
}

}  // namespace

void add_configurations(const CheckedInput& input, const std::vector<FrameOrigin>& origins,
                        Job& job, Log& log, Results& results) {
  if ((input.settings.frames == 0 || !job.folder()) && !input.settings.higher_order) return;
  for (std::size_t e = 0; e < origins.size(); ++e) {
    FrameOrigin origin = origins[e];
    origin.task.stream = {input.settings.seed, 0, e};
    add_state(input, origin, job, log, results.states[e], results);
  }
  job.write([&] { return results; });
}

}  // namespace pairinv
