// The cost of a trial move in an equilibrated fluid. tools/benchmark turns these into ratios.
#include <benchmark/benchmark.h>
#include <cmath>
#include <map>

#include "model/charges.h"
#include "sampling/chain/markov_chain.h"
#include "sampling/chain/simulation.h"
#include "sampling/moves/large_box.h"

namespace pairinv {
namespace {

/// The time of swaps and wave moves counts, but there are no collective sweeps.
void time_moves(benchmark::State& timer, SimulationTask task, std::map<long, ChainState>& starts) {
  task.state.particles = static_cast<int>(timer.range(0));
  // A large box starts as copies of a small one that has been equilibrated.
  if (!is_large(task.state)) task.equilibration = task.equilibration_limit = 600;
  if (!starts.contains(timer.range(0))) starts[timer.range(0)] = simulate(task).end;
  task.start = starts[timer.range(0)];
  task.start.collective_share = 0;

  MarkovChain chain(task);
  constexpr int sweeps = 8;  // a whole cycle of visits and wave moves
  chain.run(2);
  for ([[maybe_unused]] auto iteration : timer) chain.run(sweeps);
  timer.counters["particles"] = task.state.particles;
  timer.counters["moves"] = sweeps * task.state.particles;
  timer.counters["acceptance"] = chain.counts.local_acceptance();
}

Potential cut_lennard_jones(double epsilon, double sigma) {
  Term term = make_term(Form::lennard_jones);
  term["epsilon"].value = epsilon;
  term["sigma"].value = sigma;
  return {{term}, 2.5 * sigma};
}

void lennard_jones(benchmark::State& timer) {
  static std::map<long, ChainState> starts;
  SimulationTask task;
  task.state = {3, 0.8, 1};
  task.potentials = {cut_lennard_jones(1, 1)};
  time_moves(timer, task, starts);
}

void kob_andersen(benchmark::State& timer) {
  static std::map<long, ChainState> starts;
  SimulationTask task;
  task.state = {3, 1.2, 2};
  task.plan.channels.species = {"A", "B"};
  task.plan.channels.fractions = {0.8, 0.2};
  task.potentials = {cut_lennard_jones(1, 1), cut_lennard_jones(1.5, 0.8),
                     cut_lennard_jones(0.5, 0.88)};
  time_moves(timer, task, starts);
}

void coulomb(benchmark::State& timer) {
  static std::map<long, ChainState> starts;
  SimulationTask task;
  task.state = {3, 1, 1};
  task.potentials = {{{make_long_range(3, 2, 3 / pi)}, 0}};
  time_moves(timer, task, starts);
}

/// Molten NaCl with Tosi and Fumi's repulsions, in eV and Å, with or without its charges.
void salt(benchmark::State& timer, bool is_charged) {
  static std::array<std::map<long, ChainState>, 2> starts;
  SimulationTask task;
  task.state = {3, 0.0293, 0.120643};
  Channels& channels = task.plan.channels = {{"Na", "Cl"}, {0.5, 0.5}};
  for (const double epsilon : {423.6, 1254.8, 3485.0}) {
    Term term = make_term(Form::exponential);
    term["epsilon"].value = epsilon;
    term["sigma"].value = 0.317;
    Potential potential{{term}, 10, true, 1.8};
    if (is_charged)
      potential.terms.push_back(coulomb_term({{1, -1}, 14.399645, 2}, channels,
                                             static_cast<int>(task.potentials.size()), 3));
    task.potentials.push_back(potential);
  }
  time_moves(timer, task, starts.at(is_charged ? 1 : 0));
}

BENCHMARK_CAPTURE(salt, charged, true)->Arg(512);
BENCHMARK_CAPTURE(salt, neutral, false)->Arg(512);
BENCHMARK(lennard_jones)->Arg(512)->Arg(1000)->Arg(32768)->Arg(1000000);
BENCHMARK(kob_andersen)->Arg(512)->Arg(32768);
BENCHMARK(coulomb)->Arg(512)->Arg(4096)->Arg(32768);

}  // namespace
}  // namespace pairinv
