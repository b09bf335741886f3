#include "sampling/chain/growth.h"

#include <algorithm>

#include "measure/molecule_statistics.h"
#include "sampling/moves/molecule_moves.h"
#include "sampling/moves/rotations.h"

namespace pairinv {
namespace {

/// A new site takes one of so many places, by Boltzmann's weights.
constexpr int growth_trials = 64;
/// The ceiling on the energy of a pair grows from the first by this factor, in so many stages of so
/// many sweeps.
constexpr double first_ceiling = 0.25;
constexpr double ceiling_growth = 2;
constexpr int push_stages = 9;
constexpr int push_sweeps = 8;
/// In spacings.
constexpr double first_push_step = 0.2;
constexpr double wanted_push_acceptance = 0.3;

}  // namespace

std::vector<Vector3> grown_molecule(const MoleculeKind& kind, const MoleculeGraph& graph,
                                    const Topology& topology, std::span<const BondedTable> tables,
                                    int dimension, RandomStream& random) {
  std::vector<Vector3> places(kind.size(), Vector3::Zero());
  if (kind.is_rigid()) {
    const Eigen::Matrix3d turn = random_rotation(dimension, pi, random);
    std::ranges::transform(kind.rigid, places.begin(), [&](const auto& site) -> Vector3 {
      return turn * Vector3(site.data());
    });
    return places;
  }
  std::vector<int> turns(kind.size());
  for (int turn = 0; const auto& [parent, child] : graph.tree) turns[child] = ++turn;
  // A link is felt by the last of its sites to be placed.
  std::vector<std::vector<Link>> closed(kind.size());
  for (const Link& link : kind.links) {
    const auto sites = std::span(link.sites).first(sites_of(topology.coordinate_of(link)));
    closed[std::ranges::max(sites, {}, [&](int site) { return turns[site]; })].push_back(link);
  }
  for (const auto& [parent, child] : graph.tree) {
    std::vector<Link>& others = closed[child];
    const auto bond = std::ranges::find_if(others, [&, from = parent](const Link& link) {
      return topology.coordinate_of(link) == Coordinate::bond &&
             (link.sites[0] == from || link.sites[1] == from);
    });
    const BondedTable& lengths = tables[bond->channel];
    others.erase(bond);
    Vector3 best = Vector3::Zero();
    double highest = -infinity;
    for (int trial = 0; trial < (others.empty() ? 1 : growth_trials); ++trial) {
      const double length = lengths.quantile(random.uniform());
      places[child] = places[parent] + length * random_direction(dimension, random);
      // With Gumbel's noise, the highest score is a draw by the weights.
      double score = -std::log(-std::log(random.uniform()));
      for (const Link& link : others)
        score -= tables[link.channel](link_value(topology, link, places)).energy;
      if (trial == 0 || score > highest) std::tie(best, highest) = std::tie(places[child], score);
    }
    places[child] = best;
  }
  return places;
}

std::vector<Point> grown_liquid(const SimulationTask& task, RandomStream& random,
                                const std::atomic<bool>* cancel) {
  const StatePoint& state = task.state;
  const Topology& topology = task.plan.channels.topology;
  const SiteLayout layout(task.plan.channels, state.particles);
  const std::vector<BondedTable> tables = bonded_tables(task);
  ChainState chain{std::vector<Point>(state.particles), first_push_step * state.spacing()};
  for (const SiteLayout::Molecule& molecule : layout.molecules) {
    Point origin{};
    for (int axis = 0; axis < state.dimension; ++axis) origin[axis] = random.word();
    const std::vector<Vector3> places =
        grown_molecule(topology.molecules[molecule.kind], layout.graph_of(molecule), topology,
                       tables, state.dimension, random);
    for (std::size_t s = 0; s < places.size(); ++s)
      chain.positions[layout.sites_of(molecule)[s]] =
          displaced(origin, places[s], state.box_length());
  }

  // Unlike charges would fall through a low wall.
  SimulationTask neutral = task.without_start();
  neutral.measure_pressure = false;
  for (Potential& potential : neutral.potentials)
    std::erase_if(potential.terms, [](const Term& term) { return term.form == Form::long_range; });
  EnergyTerms energy(neutral, chain.positions, kernels());
  for (int stage = 0; stage < push_stages; ++stage) {
    MoleculeMoves moves(neutral, first_ceiling * std::pow(ceiling_growth, stage));
    for (int sweep = 0; sweep < push_sweeps; ++sweep) {
      MoveCounts counts;
      moves.sweep({chain, energy, random, counts, cancel});
      chain.step =
          std::min(chain.step * std::exp(counts.local_acceptance() - wanted_push_acceptance),
                   state.spacing());
    }
  }
  return chain.positions;
}

}  // namespace pairinv
