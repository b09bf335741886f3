#include "sampling/moves/flexible_bodies.h"

#include "core/threads.h"

namespace pairinv {
namespace {

/// A step turns the fastest vibration by this many radians, over N^(1/4).
constexpr double inner_phase = 0.7;
/// A potential that is almost a hard wall would ask for any number.
constexpr double most_inner_steps = 64;

}  // namespace

FlexibleBodies::FlexibleBodies(const SiteLayout& layout, const FeltLinks& felt,
                               const StatePoint& state, const Kernels& kernels)
    : dimension_(state.dimension),
      side_(state.box_length()),
      steps_a_time_(felt.frequency() * std::pow(state.particles, 0.25) / inner_phase),
      kernels_(&kernels) {
  std::vector<LinkForce> laws;
  slopes_.reserve(felt.tables.size());
  for (const BondedTable& table : felt.tables) {
    const double unit = table.coordinate == Coordinate::bond ? side_ : 1 / degree;
    std::vector<float>& slopes = slopes_.emplace_back();
    for (int i = 0; i < BondedTable::segments; ++i)
      slopes.push_back(static_cast<float>(unit * table(table.centre(i)).slope));
    laws.push_back({sites_of(table.coordinate),
                    {},
                    static_cast<float>(table.range().from / unit),
                    static_cast<float>(BondedTable::segments * unit / table.range().width()),
                    slopes});
  }
  for (const std::vector<Link>& links : felt.links) {
    std::vector<LinkForce>& own = links_.emplace_back();
    for (const Link& link : links) own.emplace_back(laws[link.channel]).sites = link.sites;
  }

  const auto lanes = static_cast<std::uint32_t>(kernels.lanes);
  std::uint32_t slots = 0;
  std::uint32_t lane = 0;
  for (const SiteLayout::Molecule& molecule : layout.molecules) {
    const std::span<const int> sites = layout.sites_of(molecule);
    if (sites.size() > 1 && links_[molecule.kind].empty()) continue;  // it is rigid
    if (batches_.empty() || batches_.back().kind != molecule.kind || ++lane == lanes) {
      batches_.push_back(
          {molecule.kind, {slots, lanes * static_cast<std::uint32_t>(sites.size())}});
      slots += batches_.back().slots.count;
      lane = 0;
    }
    for (std::uint32_t s = 0; s < sites.size(); ++s)
      members_.push_back(
          {static_cast<std::uint32_t>(sites[s]), batches_.back().slots.begin + s * lanes + lane});
  }
  for (auto& along : positions_) along.resize(slots);
  for (auto& along : velocities_) along.resize(slots);
}

void FlexibleBodies::load(std::span<const Point> positions,
                          const ClusterList::Velocities& velocities) {
  for (int axis = 0; axis < dimension_; ++axis) {
    for (std::size_t i = 0; const auto [particle, slot] : members_) {
      positions_[axis][slot] = positions[particle][axis];
      velocities_[axis][slot] = velocities[axis][i++];
    }
  }
}

void FlexibleBodies::store(std::span<Point> positions) const {
  const auto [x, y, z] =
      std::array{positions_[0].data(), positions_[1].data(), positions_[2].data()};
  for (const auto [particle, slot] : members_) positions[particle] = {x[slot], y[slot], z[slot]};
}

void FlexibleBodies::store(ClusterList::Velocities& velocities) const {
  for (int axis = 0; axis < dimension_; ++axis) {
    for (std::size_t i = 0; const Member& member : members_)
      velocities[axis][i++] = velocities_[axis][member.slot];
  }
}

void FlexibleBodies::kick(const Forces& forces, double time) {
  const auto impulse = static_cast<float>(time / side_);
  const auto [x, y, z] =
      std::array{velocities_[0].data(), velocities_[1].data(), velocities_[2].data()};
  for (const auto [particle, slot] : members_) {
    const std::array<float, 3> force = forces[particle];
    x[slot] += impulse * force[0];
    y[slot] += impulse * force[1];
    z[slot] += impulse * force[2];
  }
}

void FlexibleBodies::fly(double time, double usual) {
  const double steps = std::clamp(std::ceil(usual * steps_a_time_), 1.0, most_inner_steps);
  const double step = time / steps / side_;
  const std::vector<Stretch> parts = stretches(positions_[0].size());
  in_parallel(parts.size(), [&](std::size_t part) {
    const auto from = [&](std::size_t slot) {
      return std::ranges::lower_bound(batches_, slot, {},
                                      [](const Batch& batch) { return batch.slots.begin; });
    };
    for (const Batch& batch : std::span(from(parts[part].begin), from(parts[part].end))) {
      const auto own = [&](auto& axes) {
        const std::uint32_t first = batch.slots.begin;
        return std::array{&axes[0][first], &axes[1][first], &axes[2][first]};
      };
      kernels_->fly_links(
          {batch.slots.count, own(positions_), own(velocities_), links_[batch.kind]}, dimension_,
          static_cast<int>(steps), static_cast<float>(step),
          static_cast<float>(step * fixed_point_box));
    }
  });
}

}  // namespace pairinv
