#include "sampling/markov_chain.h"

#include "sampling/moves/displacement.h"
#include "sampling/moves/swap.h"
#include "sampling/moves/wave.h"
#include "sampling/start.h"

namespace pairinv {
namespace {

/// They draw from one stream in this order, so a change to the list changes every sample.
std::vector<std::unique_ptr<Move>> choose_moves(const SimulationTask& task,
                                                const Kernels& kernels) {
  const Channels& channels = task.plan.channels;
  std::vector<std::unique_ptr<Move>> moves;
  moves.push_back(std::make_unique<Displacement>(task.state, shared_rows(task)));
  if (channels.is_mixture())
    moves.push_back(std::make_unique<Swap>(channels.species_starts(task.state.particles),
                                           task.state.dimension, shared_rows(task)));
  if (std::vector<LongWave> waves = long_waves(task); !waves.empty())
    moves.push_back(std::make_unique<Wave>(std::move(waves), kernels));
  return moves;
}

}  // namespace

MarkovChain::MarkovChain(const SimulationTask& task, const Interaction& interaction,
                         const std::atomic<bool>* cancel, const Kernels& kernels)
    : chain(starting_state(task, interaction.virial_range(), cancel)),
      state_(task.state),
      cancel_(cancel),
      random_(task.stream),
      energy_(task, interaction, chain.positions, kernels),
      moves_(choose_moves(task, kernels)) {}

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
