#include "sampling/moves/molecule_moves.h"

#include <algorithm>

#include "sampling/moves/rotations.h"

namespace pairinv {
namespace {

constexpr int pivots_a_molecule = 2;
/// The largest angle of a pivot is π times a power of ten, down to this one. That suits a gas and a
/// melt without tuning.
constexpr double pivot_decades = 1.5;

}  // namespace

/// The sites that a move takes elsewhere, and Metropolis's rule for them.
struct MoleculeMoves::Trial {
  Trial(const MoveContext& given, const Channels& channels, const StatePoint& state, double highest)
      : context(given),
        layout(*given.energy.pairs.layout()),
        positions(given.chain.positions),
        grid(layout, channels, state, given.energy.pairs.energy_tables(), positions),
        ceiling(highest),
        is_moved(positions.size()) {}

  void add(int particle, const Point& to) {
    changes.push_back({particle, positions[particle], to});
  }

  /// Whether they are at most two bonds apart.
  [[nodiscard]] bool are_close(int i, int j) const {
    if (layout.molecule[i] != layout.molecule[j]) return false;
    const auto& neighbours = layout.graph_of(layout.molecules[layout.molecule[i]]).neighbours;
    return std::ranges::any_of(neighbours[layout.site[i]], [&](int next) {
      return next == layout.site[j] || std::ranges::count(neighbours[next], layout.site[j]) > 0;
    });
  }

  /// Pairs among the moved sites count too: they change with their images.
  [[nodiscard]] double pair_energy(Point Change::*end) const {
    double sum = 0;
    for (const Change& one : changes)
      grid.for_each_pair(
          one.particle, one.*end,
          [&](int j) { return is_moved[j] <= static_cast<int>(j < one.particle); },
          [&](int j, double value) {
            sum += value > ceiling && !are_close(one.particle, j)
                       ? ceiling * (1 + std::log(value / ceiling))
                       : value;
          });
    return sum;
  }

  /// Site by site, so that every term serves.
  double move_further(bool is_back) {
    double sum = 0;
    for (Change one : changes) {
      if (is_back) std::swap(one.from, one.to);
      sum += context.energy.further.propose(positions, one);
      context.energy.further.accept();
      positions[one.particle] = one.to;
    }
    return sum;
  }

  bool decide() {
    constexpr double hopeless = 500;  // kT; no other term makes up for that
    const double allowance = -std::log(context.random.uniform());
    for (const Change& one : changes) is_moved[one.particle] = 1;
    double change = -pair_energy(&Change::from);
    for (const Change& one : changes) grid.move(one.particle, one.from, one.to);
    change += pair_energy(&Change::to);
    const bool is_priced = change < hopeless;
    if (is_priced) change += move_further(false);
    const bool is_accepted = is_priced && change < allowance;
    if (is_accepted) context.energy.total += change;
    if (is_priced && !is_accepted) move_further(true);
    for (const Change& one : changes) {
      is_moved[one.particle] = 0;
      if (!is_accepted) grid.move(one.particle, one.to, one.from);
    }
    changes.clear();
    return is_accepted;
  }

  const MoveContext& context;
  const SiteLayout& layout;
  std::vector<Point>& positions;
  SiteGrid grid;
  double ceiling;
  std::vector<char> is_moved;
  std::vector<Change> changes;
};

MoleculeMoves::MoleculeMoves(const SimulationTask& task, double ceiling)
    : state_(task.state), channels_(task.plan.channels), ceiling_(ceiling) {
  for (const MoleculeKind& kind : channels_.topology.molecules) {
    std::vector<Hinge>& hinges = hinges_.emplace_back();
    if (kind.is_rigid()) continue;
    const MoleculeGraph graph(kind, channels_.topology);
    for (const auto& [parent, child] : graph.tree) {
      const std::vector<int> beyond = graph.distances(child, parent);
      if (beyond[parent] >= 0) continue;
      std::array hinge{Hinge{parent, child, {}}, Hinge{child, parent, {}}};
      for (int site = 0; site < graph.size; ++site)
        hinge.at(beyond[site] >= 0 ? 0 : 1).sites.push_back(site);
      hinges.push_back(hinge.at(hinge[0].sites.size() <= hinge[1].sites.size() ? 0 : 1));
    }
  }
}

void MoleculeMoves::move_whole(Trial& trial, const SiteLayout::Molecule& molecule, bool is_jump) {
  const MoveContext& context = trial.context;
  const std::span<const int> sites = trial.layout.sites_of(molecule);
  const double side = state_.box_length();
  trial.layout.unwrap(molecule, trial.positions, side, places_);
  Vector3 centre = Vector3::Zero();
  for (const Vector3& place : places_) centre += place / static_cast<double>(sites.size());
  double radius = 0;  // it does not change, so the move stays symmetric
  for (const Vector3& place : places_) radius = std::max(radius, (place - centre).norm());
  const double step = context.chain.step;
  const Eigen::Matrix3d turn = random_rotation(
      state_.dimension, is_jump ? pi : std::min(step / std::max(radius, tiny), pi), context.random);
  Vector3 shift = Vector3::Zero();
  for (int axis = 0; axis < state_.dimension; ++axis)
    shift[axis] = (is_jump ? side / 2 : step) * signed_uniform(context.random);
  for (std::size_t s = 0; s < sites.size(); ++s) {
    const Vector3 arm = places_[s] - centre;
    trial.add(sites[s], displaced(trial.positions[sites[s]], turn * arm - arm + shift, side));
  }
  const double accepted = trial.decide() ? 1 : 0;
  MoveCounts& counts = context.counts;
  if (is_jump) {
    ++counts.jump_trials;
    counts.jump_accepted += accepted;
  } else if (channels_.topology.molecules[molecule.kind].is_rigid()) {
    ++counts.local_trials;
    counts.local_accepted += accepted;
  }
}

void MoleculeMoves::pivot(Trial& trial, const SiteLayout::Molecule& molecule) {
  RandomStream& random = trial.context.random;
  const std::vector<Hinge>& hinges = hinges_[molecule.kind];
  const Hinge& hinge = hinges[random.below(hinges.size())];
  const std::span<const int> sites = trial.layout.sites_of(molecule);
  const double side = state_.box_length();
  trial.layout.unwrap(molecule, trial.positions, side, places_);
  const Vector3 origin = places_[hinge.fixed];
  const double angle = pi * std::pow(10.0, -pivot_decades * random.uniform());
  // A turn about the bond changes only dihedrals, so it may cross their barriers.
  const bool is_torsion = state_.dimension == 3 && hinge.sites.size() > 1 && random.uniform() < 0.5;
  const Eigen::Matrix3d turn =
      is_torsion ? Eigen::AngleAxisd(pi * signed_uniform(random),
                                     (places_[hinge.turning] - origin).normalized())
                       .toRotationMatrix()
                 : random_rotation(state_.dimension, angle, random);
  for (const int s : hinge.sites) {
    const Vector3 arm = places_[s] - origin;
    trial.add(sites[s], displaced(trial.positions[sites[s]], turn * arm - arm, side));
  }
  trial.decide();
}

void MoleculeMoves::sweep(const MoveContext& context) {
  Trial trial(context, channels_, state_, ceiling_);
  for (const SiteLayout::Molecule& molecule : trial.layout.molecules) {
    context.stop_if_cancelled();
    move_whole(trial, molecule, context.random.uniform() < context.chain.jump_fraction);
    if (channels_.topology.molecules[molecule.kind].is_rigid()) continue;
    for (int i = 0; i < pivots_a_molecule && !hinges_[molecule.kind].empty(); ++i)
      pivot(trial, molecule);
    for (const int site : trial.layout.sites_of(molecule)) {
      Vector3 shift = Vector3::Zero();
      for (int axis = 0; axis < state_.dimension; ++axis)
        shift[axis] = context.chain.step * signed_uniform(context.random);
      trial.add(site, displaced(trial.positions[site], shift, state_.box_length()));
      ++context.counts.local_trials;
      context.counts.local_accepted += trial.decide() ? 1 : 0;
    }
  }
}

}  // namespace pairinv
