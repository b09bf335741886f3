#include "sampling/markov_chain.h"

#include "sampling/configuration.h"
#include "sampling/moves/displacement.h"
#include "sampling/moves/swap.h"

namespace pairinv {
namespace {

/// The constructor needs the start before the members that hold the stream exist, so the lattice
/// takes a stream of its own.
ChainState starting_state(const SimulationTask& task, double range) {
  ChainState start = task.start;
  if (start.positions.empty()) {
    StreamKey key = task.stream;
    key.stage = ~key.stage;
    RandomStream random(key);
    start.positions = lattice_start(task.state, random);
  }
  constexpr int fits_in_cache = 8000;  // particles; more gain from being visited in order
  const std::vector<int> starts = task.plan.channels.species_starts(task.state.particles);
  for (std::size_t a = 0; task.state.particles > fits_in_cache && a + 1 < starts.size(); ++a)
    sort_spatially(std::span(start.positions).subspan(starts[a], starts[a + 1] - starts[a]),
                   task.state, range);
  constexpr double first_step = 0.1;  // spacings; short enough for a dense liquid
  if (start.step == 0) start.step = first_step * task.state.spacing();
  return start;
}

/// They draw from one stream in this order, so a change to the list changes every sample.
std::vector<std::unique_ptr<Move>> choose_moves(const SimulationTask& task) {
  const Channels& channels = task.plan.channels;
  std::vector<std::unique_ptr<Move>> moves;
  moves.push_back(std::make_unique<Displacement>(task.state));
  if (channels.is_mixture())
    moves.push_back(std::make_unique<Swap>(channels.species_starts(task.state.particles)));
  return moves;
}

}  // namespace

MarkovChain::MarkovChain(const SimulationTask& task, const Interaction& interaction,
                         const std::atomic<bool>* cancel, const Kernels& kernels)
    : chain(starting_state(task, interaction.virial_range())),
      state_(task.state),
      cancel_(cancel),
      random_(task.stream),
      energy_(task, interaction, chain.positions, kernels),
      moves_(choose_moves(task)) {}

void MarkovChain::run(long sweeps) {
  constexpr long sweeps_between_refreshes = 256;  // each costs about one sweep
  const MoveContext context{chain, energy_, random_, counts, cancel_};
  for (const auto& move : moves_) move->prepare(context);
  for (long sweep = 0; sweep < sweeps; ++sweep) {
    for (const auto& move : moves_) move->sweep(context);
    if (++sweeps_ % sweeps_between_refreshes == 0) refresh_energy();
  }
}

double MarkovChain::virial() {
  return std::visit([&](PairEnergy auto& pairs) { return pairs.virial(chain.positions); },
                    energy_.pairs);
}

double MarkovChain::impulse() {
  return std::visit([&](PairEnergy auto& pairs) { return pairs.impulse(chain.positions); },
                    energy_.pairs);
}

bool MarkovChain::has_overlaps() {
  return std::visit([&](PairEnergy auto& pairs) { return pairs.has_overlaps(chain.positions); },
                    energy_.pairs);
}

}  // namespace pairinv
