#include "sampling/chain/growth.h"

#include <algorithm>

#include "sampling/energy/felt_links.h"
#include "sampling/moves/molecule_moves.h"
#include "sampling/moves/rotations.h"

namespace pairinv {
namespace {

/// A new site takes one of so many places, by Boltzmann's weights.
constexpr int growth_trials = 32;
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

double value_among(std::span<const Vector3> places, Coordinate coordinate, const Link& link) {
  LinkVectors vectors;
  for (int i = 0; i + 1 < sites_of(coordinate); ++i)
    vectors.at(i) = places[link.sites.at(i + 1)] - places[link.sites.at(i)];
  return coordinate_value(coordinate, vectors);
}

/// The sites of one molecule, about as in a melt: it screens the pairs that are more than two bonds
/// apart (Auhl, Everaers, Grest, Kremer and Plimpton, J. Chem. Phys. 119, 12718).
std::vector<Vector3> grown_molecule(const SimulationTask& task,
                                    const SiteLayout::Molecule& molecule, const PairEnergy& pairs,
                                    const FeltLinks& felt, RandomStream& random) {
  const Channels& channels = task.plan.channels;
  const MoleculeKind& kind = channels.topology.molecules[molecule.kind];
  const SiteLayout& layout = *pairs.layout();
  const MoleculeGraph& graph = layout.graph_of(molecule);
  const int dimension = task.state.dimension;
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
  for (const Link& link : felt.links[molecule.kind]) {
    const auto sites = std::span(link.sites).first(sites_of(felt.tables[link.channel].coordinate));
    closed[std::ranges::max(sites, {}, [&](int site) { return turns[site]; })].push_back(link);
  }
  const auto pair_energy = [&](int a, int b) {
    const std::span<const int> sites = layout.sites_of(molecule);
    const std::optional<PairTable>& table = pairs.energy_tables()[channels.channel(
        channels.pair_index(layout.species[sites[a]], layout.species[sites[b]]))];
    const double distance =
        (places[a] - places[b]).norm() / task.state.box_length() * fixed_point_box;
    return table && !graph.excludes(a, b) ? pair_value(*table, static_cast<float>(square(distance)))
                                          : 0;
  };
  for (const auto& [parent, child] : graph.tree) {
    std::vector<Link>& others = closed[child];
    const auto bond = std::ranges::find_if(others, [&, from = parent](const Link& link) {
      return felt.tables[link.channel].coordinate == Coordinate::bond &&
             (link.sites[0] == from || link.sites[1] == from);
    });
    const BondedTable& lengths = felt.tables[bond->channel];
    others.erase(bond);
    Vector3 best = Vector3::Zero();
    double highest = -infinity;
    for (int trial = 0; trial < growth_trials; ++trial) {
      const double length = lengths.quantile(random.uniform());
      places[child] = places[parent] + length * random_direction(dimension, random);
      // With Gumbel's noise, the highest score is a draw by the weights.
      double score = -std::log(-std::log(random.uniform()));
      for (const Link& link : others) {
        const BondedTable& table = felt.tables[link.channel];
        score -= table(value_among(places, table.coordinate, link)).energy;
      }
      for (const int other : graph.neighbours[parent])
        score -= turns[other] < turns[child] ? pair_energy(child, other) : 0;
      if (trial == 0 || score > highest) std::tie(best, highest) = std::tie(places[child], score);
    }
    places[child] = best;
  }
  return places;
}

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
  for (const SiteLayout::Molecule& molecule : layout.molecules) {
    const std::span<const int> sites = layout.sites_of(molecule);
    const Point origin = chain.positions[sites[0]];
    const std::vector<Vector3> places = grown_molecule(walls, molecule, energy.pairs, felt, random);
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
