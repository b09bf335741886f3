// Records the tasks of a real inversion, and replays them on the real farm as sleeps:
//   farm_benchmark record INPUT.yaml > RECORDING
//   farm_benchmark replay RECORDING       the busy share, with the master's own work in between
//   farm_benchmark flood RECORDING        the master's seconds a task, when tasks take no time
// A line of a recording: batch, the master's seconds before it, estimated cost, seconds, task
// bytes, result bytes, sweeps.
#include <fmt/format.h>

#include <fstream>
#include <thread>

#include "core/clock.h"
#include "inversion/driver.h"
#include "io/input/input.h"
#include "parallel/farm.h"
#include "parallel/message.h"

namespace pairinv {
namespace {

class Recorder : public Executor {
 public:
  explicit Recorder(Executor& inner) : inner_(inner) {}

  void run(const Batch& batch) override {
    const double pause = batches_ == 0 ? 0 : wall_seconds() - last_end_;
    Batch watched = batch;
    watched.deliver = [&](std::size_t i, SimulationResult result) {
      fmt::print("{} {} {} {} {} {} {}\n", batches_, pause, batch.costs[i],
                 result.diagnostics.seconds, encode(batch.task(i)).size(), encode(result).size(),
                 result.diagnostics.sweeps);
      batch.deliver(i, std::move(result));
    };
    inner_.run(watched);
    ++batches_;
    last_end_ = wall_seconds();
  }

  [[nodiscard]] int workers() const override { return inner_.workers(); }

 private:
  Executor& inner_;
  int batches_ = 0;
  double last_end_ = 0;
};

void record(const fs::path& file, Farm& farm) {
  const Study study(read_input(InputNode::load(file), file, Purpose::invert).settings);
  Problems problems(study);
  Recorder recorder(farm);
  Driver driver(problems, recorder);
  for (InversionState state = driver.start(); state.status() == Status::running;)
    driver.iterate(state);
}

struct Recorded {
  double pause;
  double cost;
  double seconds;
  std::size_t task_bytes;
  long result_bytes;
  long sweeps;
};

void sleep_for(double seconds) {
  std::this_thread::sleep_for(std::chrono::duration<double>(seconds));
}

/// A replayed task carries its duration as its step, and the size of its result as its sweeps.
SimulationResult sleep_through(const SimulationTask& task, const std::atomic<bool>* /*cancel*/) {
  sleep_for(task.start.step);
  SimulationResult result;
  result.end.positions.resize(task.sweeps / sizeof(Point));
  return result;
}

void replay(const fs::path& file, bool flood, Farm& farm) {
  std::map<int, std::vector<Recorded>> batches;
  std::ifstream stream(file);
  Recorded line{};
  for (int batch = 0; stream >> batch >> line.pause >> line.cost >> line.seconds >>
                      line.task_bytes >> line.result_bytes >> line.sweeps;) {
    batches[flood ? 0 : batch].push_back(line);
  }
  const double begun = thread_seconds();
  for (const auto& entry : batches) {
    const std::vector<Recorded>& tasks = entry.second;
    Batch batch;
    for (const Recorded& task : tasks) batch.costs.push_back(task.cost);
    batch.task = [&](std::size_t i) {
      SimulationTask task;
      task.start.positions.resize(tasks[i].task_bytes / sizeof(Point));
      task.start.step = flood ? 0 : tasks[i].seconds;
      task.sweeps = tasks[i].result_bytes;
      return task;
    };
    batch.deliver = [](std::size_t, const SimulationResult&) {};
    sleep_for(tasks.front().pause);
    farm.run(batch);
  }
  fmt::print("{}\n", flood ? (thread_seconds() - begun) / static_cast<double>(batches.at(0).size())
                           : farm.busy_fraction());
}

void run_farm(const std::string& mode, const fs::path& file) {
  const World world;
  const Simulate work = mode == "record" ? Simulate(simulate) : sleep_through;
  if (world.rank() > 0)
    return serve(
        world, [] { return false; }, work);
  Farm farm(world, {}, work);
  mode == "record" ? record(file, farm) : replay(file, mode == "flood", farm);
  release_workers(world);
}

}  // namespace
}  // namespace pairinv

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  pairinv::run_farm(argv[1], argv[2]);
  return 0;
}
