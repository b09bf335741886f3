#include "sampling/chain/markov_chain.h"

#include <utility>

#include "measure/molecule_statistics.h"
#include "sampling/chain/start.h"
#include "sampling/moves/displacement.h"
#include "sampling/moves/event_chain.h"
#include "sampling/moves/hybrid.h"
#include "sampling/moves/large_box.h"
#include "sampling/moves/molecule_moves.h"

namespace pairinv {
namespace {

using Collective = MarkovChain::Collective;

Collective choose_collective(const SimulationTask& task) {
  // Threads cannot share an event chain.
  if (EventChain::suits(task) && !is_large(task.state)) return Collective::event_chains;
  return Hybrid::suits(task) ? Collective::hybrid : Collective::none;
}

std::unique_ptr<Move> choose_single(const SimulationTask& task) {
  if (task.plan.channels.has_molecules()) return std::make_unique<MoleculeMoves>(task);
  return std::make_unique<Displacement>(task.state, shared_rows(task));
}

std::vector<std::unique_ptr<Move>> choose_others(const SimulationTask& task,
                                                 const Kernels& kernels) {
  std::vector<std::unique_ptr<Move>> moves;
#define PAIRINV_MOVE(name) moves.push_back(name##_move(task, kernels));
#include "sampling/moves/moves.inc"
#undef PAIRINV_MOVE
  std::erase(moves, nullptr);
  return moves;
}

SimulationTask with_mesh(const SimulationTask& task, bool uses_mesh) {
  SimulationTask own = task.without_start();
  own.uses_mesh = uses_mesh;
  return own;
}

}  // namespace

MarkovChain::MarkovChain(const SimulationTask& task, const std::atomic<bool>* cancel,
                         const Kernels& kernels)
    : chain(starting_state(task, Interaction(task).virial_range(), cancel)),
      mesh_speedup_(pairinv::mesh_speedup(task)),
      task_(with_mesh(task, wants_mesh())),
      kernels_(&kernels),
      cancel_(cancel),
      random_(task.stream),
      energy_(task_, chain.positions, kernels, shared_rows(task)),
      collective_kind_(choose_collective(task)),
      displacement_(choose_single(task)),
      others_(choose_others(task, kernels)) {
  // Or each short task would begin with a sweep of single moves, which costs dozens of the others.
  if (has_molecules()) collective_turns_ = Turns(random_.uniform());
  make_collective();
}

void MarkovChain::make_collective() {
  if (collective_kind_ == Collective::hybrid)
    collective_ = std::make_unique<Hybrid>(task_, *kernels_);
  if (collective_kind_ == Collective::event_chains)
    collective_ = std::make_unique<EventChain>(task_, *kernels_);
}

void MarkovChain::probe_single_moves() {
  ChainState copy = chain;
  EnergyTerms pairs_alone = energy_;
  pairs_alone.further = {};
  const MoveContext context{copy, pairs_alone, random_, counts, cancel_};
  displacement_->prepare(context);
  displacement_->sweep(context);
  energy_.pairs.rebuild(chain.positions);
}

void MarkovChain::run(long sweeps) {
  constexpr long sweeps_between_refreshes = 256;  // each costs about one sweep
  if (sweeps > 0 && task_.uses_mesh != wants_mesh()) {
    task_.uses_mesh = wants_mesh();
    make_collective();
    energy_ = EnergyTerms(task_, chain.positions, *kernels_);
  }
  const MoveContext context{chain, energy_, random_, counts, cancel_};
  displacement_->prepare(context);
  for (long sweep = 0; sweep < sweeps; ++sweep) {
    const bool is_collective = collective_ && collective_turns_.is_due(chain.collective_share);
    (is_collective ? collective_ : displacement_)->sweep(context);
    for (const auto& move : others_) move->sweep(context);
    if (++sweeps_ % sweeps_between_refreshes == 0) refresh_energy();
  }
}

double MarkovChain::molecular_size() const {
  return squared_end_to_end(*energy_.pairs.layout(), chain.positions, task_.state.box_length());
}

std::vector<double> MarkovChain::end_to_end_vectors() const {
  const SiteLayout& layout = *energy_.pairs.layout();
  std::vector<double> components;
  std::vector<Vector3> places;
  for (const SiteLayout::Molecule& molecule : layout.molecules) {
    layout.unwrap(molecule, chain.positions, task_.state.box_length(), places);
    const auto [first, last] = layout.graph_of(molecule).ends;
    const Vector3 span = places[last] - places[first];
    components.insert(components.end(), span.begin(), span.end());
  }
  return components;
}

/// Only the centres of rigid molecules follow the box, and only they have an ideal pressure.
double MarkovChain::rigid_virial() {
  const Topology& topology = task_.plan.channels.topology;
  const StatePoint& state = task_.state;
  const std::vector<Vector3> arms =
      rigid_arms(*energy_.pairs.layout(), topology, chain.positions, state.box_length());
  Forces forces(arms.size());
  energy_.further.add_forces(chain.positions, forces);
  double inner = energy_.pairs.inner_virial(chain.positions, arms);
  for (std::size_t i = 0; i < arms.size(); ++i)
    inner += arms[i].dot(Vector3(forces[i][0], forces[i][1], forces[i][2])) / state.box_length();
  for (std::size_t k = 0; const int count : topology.counts(state.particles)) {
    const MoleculeKind& kind = topology.molecules[k++];
    if (kind.is_rigid()) inner += state.dimension * count * (kind.size() - 1.0);
  }
  return -inner;
}

double MarkovChain::virial() {
  if (counts.chain_flight == 0)
    return energy_.pairs.virial(chain.positions) + energy_.further.virial(chain.positions) +
           (task_.plan.channels.topology.has_rigid() ? rigid_virial() : 0);
  return task_.state.dimension * task_.state.particles * std::exchange(counts.chain_chords, 0) /
         std::exchange(counts.chain_flight, 0);
}

}  // namespace pairinv
