#include "sampling/chain/growth.h"

#include <algorithm>

#include "measure/molecule_statistics.h"
#include "sampling/energy/felt_links.h"
#include "sampling/moves/molecule_moves.h"
#include "sampling/moves/rotations.h"

namespace pairinv {
namespace {

/// A new site takes one of so many places, by Boltzmann's weights.
constexpr int growth_trials = 64;
/// The ceiling on the energy of a pair grows from the first by this factor, in so many stages.
constexpr double first_ceiling = 0.25;
constexpr double ceiling_growth = 2;
constexpr int push_stages = 10;
/// A stage ends once a round of so many sweeps lowers the energy of a site by less than so many kT,
/// or after so many rounds.
constexpr int push_sweeps = 4;
constexpr double least_gain = 0.05;
constexpr int most_push_rounds = 40;
/// In spacings.
constexpr double first_push_step = 0.2;
constexpr double wanted_push_acceptance = 0.3;

/// Unlike charges would fall through a low wall, and a long tail would only cost time.
SimulationTask with_walls_alone(SimulationTask task) {
  constexpr double wall_energy = 0.25;  // kT
  constexpr double search_ratio = 0.98;
  constexpr double shortest_wall = 0.1;  // spacings
  constexpr double beyond_wall = 1.1;
  task.measure_pressure = false;
  const int pairs = task.plan.channels.size();
  if (!task.perturbations.empty()) std::fill_n(task.perturbations.begin(), pairs, Perturbation());
  for (Potential& potential : std::span(task.potentials).first(pairs)) {
    std::erase_if(potential.terms, [](const Term& term) { return term.form == Form::long_range; });
    if (std::ranges::none_of(potential.terms, is_short_ranged)) continue;
    const RadialFunction energy = potential_function(potential);
    double wall = potential.cutoff;
    while (wall > shortest_wall * task.state.spacing() &&
           energy(wall) < wall_energy * task.state.thermal_energy)
      wall *= search_ratio;
    potential.cutoff = std::min(potential.cutoff, beyond_wall * std::max(wall, potential.wall));
    potential.shift = true;
  }
  return task;
}

}  // namespace

std::vector<Vector3> grown_molecule(const MoleculeKind& kind, const MoleculeGraph& graph,
                                    const Topology& topology, std::span<const BondedTable> tables,
                                    int dimension, RandomStream& random,
                                    const std::function<double(int, int, double)>& pair_energy) {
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
    for (int trial = 0; trial < (others.empty() && !pair_energy ? 1 : growth_trials); ++trial) {
      const double length = lengths.quantile(random.uniform());
      places[child] = places[parent] + length * random_direction(dimension, random);
      // With Gumbel's noise, the highest score is a draw by the weights.
      double score = -std::log(-std::log(random.uniform()));
      for (const Link& link : others)
        score -= tables[link.channel](link_value(topology, link, places)).energy;
      for (const int other : graph.neighbours[parent]) {
        if (pair_energy && turns[other] < turns[child] && !graph.excludes(child, other))
          score -= pair_energy(child, other, (places[child] - places[other]).norm());
      }
      if (trial == 0 || score > highest) std::tie(best, highest) = std::tie(places[child], score);
    }
    places[child] = best;
  }
  return places;
}

std::vector<Point> grown_liquid(const SimulationTask& task, RandomStream& random,
                                const std::atomic<bool>* cancel) {
  const StatePoint& state = task.state;
  const SimulationTask walls = with_walls_alone(task.without_start());
  ChainState chain{std::vector<Point>(state.particles), first_push_step * state.spacing()};
  for (Point& point : chain.positions) {
    for (int axis = 0; axis < state.dimension; ++axis) point[axis] = random.word();
  }
  EnergyTerms energy(walls, chain.positions, kernels());
  const SiteLayout& layout = *energy.pairs.layout();
  const FeltLinks felt(walls, layout, energy.pairs.energy_tables());
  const Channels& channels = task.plan.channels;
  Topology topology{channels.topology.molecules, {}};
  for (std::size_t k = 0; k < felt.links.size(); ++k) topology.molecules[k].links = felt.links[k];
  for (const BondedTable& table : felt.tables) topology.bonded.push_back({table.coordinate, {}});
  for (const SiteLayout::Molecule& molecule : layout.molecules) {
    const std::span<const int> sites = layout.sites_of(molecule);
    const auto pair_energy = [&](int a, int b, double r) {
      const std::optional<PairTable>& table = energy.pairs.energy_tables()[channels.pair_index(
          layout.species[sites[a]], layout.species[sites[b]])];
      return table
                 ? pair_value(*table,
                              static_cast<float>(square(r / state.box_length() * fixed_point_box)))
                 : 0;
    };
    const Point origin = chain.positions[sites[0]];
    const std::vector<Vector3> places =
        grown_molecule(topology.molecules[molecule.kind], layout.graph_of(molecule), topology,
                       felt.tables, state.dimension, random, pair_energy);
    for (std::size_t s = 0; s < places.size(); ++s)
      chain.positions[sites[s]] = displaced(origin, places[s], state.box_length());
  }

  for (int stage = 0; stage < push_stages; ++stage) {
    MoleculeMoves moves(walls, first_ceiling * std::pow(ceiling_growth, stage));
    for (int round = 0; round < most_push_rounds; ++round) {
      const double before = energy.total;
      MoveCounts counts;
      for (int sweep = 0; sweep < push_sweeps; ++sweep)
        moves.sweep({chain, energy, random, counts, cancel});
      chain.step =
          std::min(chain.step * std::exp(counts.local_acceptance() - wanted_push_acceptance),
                   state.spacing());
      if (before - energy.total < least_gain * state.particles) break;
    }
  }
  return chain.positions;
}

}  // namespace pairinv
