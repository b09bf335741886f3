// The cost of a trial move in an equilibrated fluid. tools/benchmark turns these into ratios.
#include <benchmark/benchmark.h>
#include <cmath>

#include "model/ewald.h"
#include "sampling/markov_chain.h"
#include "sampling/simulation.h"

namespace pairinv {
namespace {

/// A large box starts as copies of a small equilibrated one, which saves melting it.
ChainState tiled(const ChainState& small, int copies) {
  ChainState large{{}, small.step, small.jump_fraction};
  for (int cell = 0; cell < copies * copies * copies; ++cell) {
    const std::array offset{cell % copies, cell / copies % copies, cell / copies / copies};
    for (Point point : small.positions) {
      for (std::size_t axis = 0; axis < 3; ++axis)
        point[axis] = (point[axis] + (std::uint64_t{1} << 32U) * offset[axis]) / copies;
      large.positions.push_back(point);
    }
  }
  return large;
}

void time_moves(benchmark::State& timer, SimulationTask task) {
  const auto copies = static_cast<int>(timer.range(1));
  task.state.particles = static_cast<int>(timer.range(0));
  task.equilibration = task.equilibration_limit = 300;
  task.start = tiled(simulate(task).end, copies);
  task.state.particles *= copies * copies * copies;

  const Interaction interaction(task);
  MarkovChain chain(task, interaction);
  chain.run(2);
  for ([[maybe_unused]] auto iteration : timer) chain.run(1);
  timer.counters["particles"] = task.state.particles;
  timer.counters["acceptance"] = chain.counts.local_acceptance();
}

void lennard_jones(benchmark::State& timer) {
  SimulationTask task;
  task.state = {3, 0.8, 1};
  task.potentials = {{{make_term(Form::lennard_jones)}, 2.5}};
  task.potentials[0].terms[0]["epsilon"].value = task.potentials[0].terms[0]["sigma"].value = 1;
  time_moves(timer, task);
}

void coulomb(benchmark::State& timer) {
  SimulationTask task;
  task.state = {3, 1, 1};
  task.potentials = {{{make_long_range(3, 2, 3 / pi)}, 0}};
  time_moves(timer, task);
}

BENCHMARK(lennard_jones)->Args({512, 1})->Args({512, 4})->Args({1000, 1})->Args({1000, 10});
BENCHMARK(coulomb)->Args({512, 1})->Args({512, 2})->Args({512, 4});

}  // namespace
}  // namespace pairinv
