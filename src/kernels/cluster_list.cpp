#include "kernels/cluster_list.h"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

namespace pairinv {
namespace {

/// In spacings. A thinner skin saves as much on the forces as it loses on new lists.
constexpr double skin_width = 0.35;
/// The clusters have spread, and are made anew, once the lists have grown by this factor.
constexpr double spread_growth = 1.1;
/// Relative; covers the rounding of distances in float.
constexpr float list_slack = 1e-5F;

/// Halves the particles across their longest side, down to clusters and then to groups.
void bisect(std::span<std::uint32_t> particles, std::span<const Point> positions, std::size_t lanes,
            std::array<double, 3> sides) {
  if (particles.size() <= ClusterPairs::group_size(lanes)) return;
  const std::size_t unit = particles.size() > lanes ? lanes : ClusterPairs::group_size(lanes);
  const auto axis = std::ranges::max_element(sides) - sides.begin();
  const std::size_t half = (particles.size() + unit - 1) / unit / 2 * unit;
  std::nth_element(
      particles.begin(), particles.begin() + static_cast<long>(half), particles.end(),
      [&](std::uint32_t a, std::uint32_t b) { return positions[a][axis] < positions[b][axis]; });
  const double side = sides[axis];
  sides[axis] = side * static_cast<double>(half) / static_cast<double>(particles.size());
  bisect(particles.first(half), positions, lanes, sides);
  sides[axis] = side - sides[axis];
  bisect(particles.subspan(half), positions, lanes, sides);
}

}  // namespace

ClusterList::ClusterList(const StatePoint& state, std::vector<int> starts,
                         std::vector<Force> forces, const Kernels& kernels)
    : state_(state),
      starts_(std::move(starts)),
      forces_(std::move(forces)),
      kernels_(&kernels),
      skin_(
          static_cast<float>(skin_width * state.spacing() / state.box_length() * fixed_point_box)) {
  for (std::size_t a = 0; a + 1 < starts_.size(); ++a) {
    members_.push_back({static_cast<std::uint32_t>(order_.size()),
                        static_cast<std::uint32_t>(starts_[a + 1] - starts_[a])});
    for (int i = starts_[a]; i < starts_[a + 1]; ++i) order_.push_back(i);
    vacant_.resize(order_.size(), 0);
    order_.resize((order_.size() + kernels.lanes - 1) / kernels.lanes * kernels.lanes);
    vacant_.resize(order_.size(), 1);
  }
  for (std::size_t axis = 0; axis < 3; ++axis) {
    for (auto* words : {&positions_, &listed_at_}) (*words)[axis].resize(order_.size());
    for (auto* floats : {&velocities_, &sums_}) (*floats)[axis].resize(order_.size());
    centres_[axis].resize(order_.size() / kernels.lanes + vector_padding);
    half_sides_[axis].resize(centres_[axis].size());
  }
  for (const Force& force : forces_) {
    // The commoner species has the more compact clusters.
    const auto [own, others] = std::minmax(
        {members_[force.species[0]], members_[force.species[1]]},
        [](Run a, Run b) { return std::tie(a.count, a.begin) < std::tie(b.count, b.begin); });
    const std::size_t group = ClusterPairs::group_size(kernels.lanes);
    pairs_.push_back({own, others, std::vector<std::uint32_t>((own.count + group - 1) / group)});
  }
}

ClusterArrays ClusterList::arrays() {
  return {order_.size(),
          {positions_[0].data(), positions_[1].data(), positions_[2].data()},
          {listed_at_[0].data(), listed_at_[1].data(), listed_at_[2].data()},
          vacant_.data(),
          {velocities_[0].data(), velocities_[1].data(), velocities_[2].data()},
          {sums_[0].data(), sums_[1].data(), sums_[2].data()}};
}

void ClusterList::sort(std::span<const Point> positions) {
  std::array<double, 3> sides{};
  std::fill_n(sides.begin(), state_.dimension, 1.0);
  for (const Run run : members_)
    bisect(std::span(order_).subspan(run.begin, run.count), positions, kernels_->lanes, sides);
  is_listed_ = false;
  sorted_entries_ = 0;
}

/// A vacant slot stands beside the particle before it, so that it does not widen its cluster.
void ClusterList::place(std::span<const Point> positions) {
  for (std::size_t slot = 0; slot < order_.size(); ++slot) {
    if (vacant_[slot] > 0) order_[slot] = order_[slot - 1];
    for (int axis = 0; axis < state_.dimension; ++axis)
      positions_[axis][slot] = positions[order_[slot]][axis];
  }
}

void ClusterList::load(std::span<const Point> positions, const Velocities& velocities) {
  if (entries_ == 0 ||
      static_cast<double>(entries_) > spread_growth * static_cast<double>(sorted_entries_))
    sort(positions);
  place(positions);
  for (int axis = 0; axis < state_.dimension; ++axis) {
    for (std::size_t slot = 0; slot < order_.size(); ++slot)
      velocities_[axis][slot] = vacant_[slot] > 0 ? 0 : velocities[axis][order_[slot]];
  }
}

void ClusterList::store(std::span<Point> positions, Velocities& velocities) const {
  for (const Run run : members_) {
    for (std::size_t slot = run.begin; slot < run.begin + run.count; ++slot) {
      for (int axis = 0; axis < state_.dimension; ++axis) {
        positions[order_[slot]][axis] = positions_[axis][slot];
        velocities[axis][order_[slot]] = velocities_[axis][slot];
      }
    }
  }
}

void ClusterList::list() {
  const std::size_t lanes = kernels_->lanes;
  for (int axis = 0; axis < state_.dimension; ++axis) {
    for (std::size_t cluster = 0; cluster < order_.size() / lanes; ++cluster) {
      const std::span members(&positions_[axis][cluster * lanes], lanes);
      std::int64_t low = 0;
      std::int64_t high = 0;
      for (const std::uint32_t x : members) {
        low = std::min<std::int64_t>(low, static_cast<std::int32_t>(x - members[0]));
        high = std::max<std::int64_t>(high, static_cast<std::int32_t>(x - members[0]));
      }
      centres_[axis][cluster] = members[0] + static_cast<std::uint32_t>((low + high) / 2);
      half_sides_[axis][cluster] = static_cast<float>(high - low) / 2;
    }
  }
  const ClusterBoxes boxes{{centres_[0].data(), centres_[1].data(), centres_[2].data()},
                           {half_sides_[0].data(), half_sides_[1].data(), half_sides_[2].data()}};
  entries_ = 0;
  for (std::size_t f = 0; f < forces_.size(); ++f) {
    const float range = std::max(forces_[f].table.range_squared,
                                 forces_[f].exact ? forces_[f].exact->range_squared : 0);
    const float reach = (std::sqrt(range) + skin_) * (1 + list_slack);
    kernels_->list_clusters[state_.dimension - 1](arrays(), boxes, reach * reach, pairs_[f]);
    entries_ += pairs_[f].ends.size() + (pairs_[f].ends.empty() ? 0 : pairs_[f].ends.back());
  }
  if (sorted_entries_ == 0) sorted_entries_ = entries_;
  listed_at_ = positions_;
  is_listed_ = true;
}

void ClusterList::advance(double kick, double drift) {
  const double side = state_.box_length();
  const float farthest =
      kernels_->advance(arrays(), state_.dimension, static_cast<float>(kick / side),
                        static_cast<float>(drift / side * fixed_point_box));
  is_listed_ = is_listed_ && 4 * farthest < skin_ * skin_;
}

void ClusterList::kick_and_drift(double kick, double drift, bool with_slow) {
  if (!is_listed_) list();
  for (std::size_t f = 0; f < forces_.size(); ++f) {
    if (with_slow || !forces_[f].is_slow)
      kernels_->cluster_forces[state_.dimension - 1](arrays(), pairs_[f], forces_[f].table);
  }
  advance(kick, drift);
}

void ClusterList::add_forces(std::span<const std::array<float, 3>> forces) {
  for (const Run run : members_) {
    for (std::size_t slot = run.begin; slot < run.begin + run.count; ++slot) {
      for (int axis = 0; axis < state_.dimension; ++axis)
        sums_[axis][slot] += forces[order_[slot]][axis];
    }
  }
}

double ClusterList::energy() {
  if (!is_listed_) list();
  double sum = 0;
  for (std::size_t f = 0; f < forces_.size(); ++f) {
    if (const std::optional<PairTable>& exact = forces_[f].exact)
      sum += kernels_->cluster_sum[state_.dimension - 1](arrays(), pairs_[f], *exact, scratch_);
  }
  return sum;
}

}  // namespace pairinv
