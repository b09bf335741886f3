#include "kernels/cluster_list.h"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

#include "core/linear_algebra.h"
#include "core/threads.h"
#include "kernels/cluster_geometry.h"

namespace pairinv {
namespace {

/// In spacings. A thinner skin saves as much on the forces as it loses on new lists.
constexpr double skin_width = 0.35;
/// The clusters have spread, and are made anew, once the lists have grown by this factor.
constexpr double spread_growth = 1.1;
/// Relative; covers the rounding of distances in float.
constexpr float list_slack = 1e-5F;
/// A smaller part would spend too long on finding its neighbours. Each part looks at all others, so
/// they grow in a huge box.
constexpr std::size_t least_part_size = 512;
constexpr std::size_t most_parts = 1024;

std::size_t whole_units(std::size_t count, std::size_t unit) { return (count + unit - 1) / unit; }

}  // namespace

ClusterList::ClusterList(const StatePoint& state, const std::vector<int>& starts,
                         std::vector<Force> forces, const Kernels& kernels,
                         std::vector<std::vector<int>> exclusions)
    : state_(state),
      forces_(std::move(forces)),
      kernels_(&kernels),
      exclusions_(std::move(exclusions)),
      slots_(exclusions_.size()),
      skin_(
          static_cast<float>(skin_width * state.spacing() / state.box_length() * fixed_point_box)),
      part_size_(least_part_size * whole_units(state.particles, least_part_size * most_parts)),
      first_parts_{0} {
  const auto run = [&](std::size_t begin, std::size_t end) {
    return Run{static_cast<std::uint32_t>(begin), static_cast<std::uint32_t>(end - begin)};
  };
  for (std::size_t a = 0; a + 1 < starts.size(); ++a) {
    const std::size_t begin = order_.size();
    for (int i = starts[a]; i < starts[a + 1]; ++i) order_.push_back(i);
    members_.push_back(run(begin, order_.size()));
    vacant_.resize(order_.size(), 0);
    order_.resize(whole_units(order_.size(), kernels.lanes) * kernels.lanes);
    vacant_.resize(order_.size(), 1);
    for (std::size_t slot = begin; slot < order_.size(); slot += part_size_)
      parts_.push_back(run(slot, std::min(slot + part_size_, order_.size())));
    first_parts_.push_back(parts_.size());
  }
  for (std::size_t axis = 0; axis < 3; ++axis) {
    for (auto* words : {&positions_, &listed_at_}) (*words)[axis].resize(order_.size());
    for (auto* floats : {&velocities_, &sums_}) (*floats)[axis].resize(order_.size());
  }
  cluster_boxes_.resize(order_.size() / kernels.lanes);
  part_boxes_.resize(parts_.size());
  for (const Force& force : forces_) {
    // The commoner species has the more compact clusters.
    const auto [own, others] = std::minmax({force.species[0], force.species[1]}, [&](int a, int b) {
      return std::tie(members_[a].count, a) < std::tie(members_[b].count, b);
    });
    Listing& listing = listings_.emplace_back(Listing{others});
    for (std::size_t part = first_parts_[own]; part < first_parts_[own + 1]; ++part) {
      const auto [begin, count] = parts_[part];
      const Run slots =
          run(begin, std::min(begin + count, members_[own].begin + members_[own].count));
      const std::size_t groups = whole_units(slots.count, ClusterPairs::group_size(kernels.lanes));
      listing.shares.push_back({{slots, own == others, std::vector<std::uint32_t>(groups)}});
    }
  }
}

ClusterArrays ClusterList::arrays(std::size_t first) {
  const auto from = [&](auto& axes) {
    return std::array{axes[0].data() + first, axes[1].data() + first, axes[2].data() + first};
  };
  return {order_.size() - first,  from(positions_),  from(std::as_const(listed_at_)),
          vacant_.data() + first, from(velocities_), from(sums_)};
}

void ClusterList::for_each_particle(const auto& visit) const {
  const std::vector<Stretch> parts = stretches(order_.size());
  in_parallel(parts.size(), [&](std::size_t part) {
    for (std::size_t slot = parts[part].begin; slot < parts[part].end; ++slot) {
      if (vacant_[slot] == 0) visit(slot, order_[slot]);
    }
  });
}

void ClusterList::sort(std::span<const Point> positions) {
  std::vector<std::span<std::uint32_t>> species(members_.size());
  for (std::size_t a = 0; a < species.size(); ++a)
    species[a] = std::span(order_).subspan(members_[a].begin, members_[a].count);
  sort_into_clusters(species, positions, state_.dimension, part_size_, kernels_->lanes);
  if (!slots_.empty())
    for_each_particle([&](std::size_t slot, std::uint32_t particle) { slots_[particle] = slot; });
  is_listed_ = false;
  sorted_entries_ = 0;
}

void ClusterList::load(std::span<const Point> positions) {
  if (entries_ == 0 ||
      static_cast<double>(entries_) > spread_growth * static_cast<double>(sorted_entries_))
    sort(positions);
  place(positions);
}

void ClusterList::load(std::span<const Point> positions, const Velocities& velocities) {
  load(positions);
  for_each_particle([&](std::size_t slot, std::uint32_t particle) {
    for (int axis = 0; axis < state_.dimension; ++axis)
      velocities_[axis][slot] = velocities[axis][particle];
  });
}

void ClusterList::move_to(std::span<const Point> positions) {
  place(positions);
  advance(velocities_, 0, 0);
}

void ClusterList::take_forces(std::span<std::array<float, 3>> forces, bool with_slow) {
  add_pair_forces(with_slow);
  for_each_particle([&](std::size_t slot, std::uint32_t particle) {
    for (int axis = 0; axis < state_.dimension; ++axis) forces[particle][axis] += sums_[axis][slot];
  });
}

void ClusterList::place(std::span<const Point> positions) {
  for_each_particle([&](std::size_t slot, std::uint32_t particle) {
    for (int axis = 0; axis < state_.dimension; ++axis)
      positions_[axis][slot] = positions[particle][axis];
  });
  // A vacant slot stands beside the particle before it, so that it does not widen its cluster.
  for (const auto [begin, count] : members_) {
    for (std::size_t slot = begin + count; slot % kernels_->lanes > 0; ++slot) {
      for (auto& along : positions_) along[slot] = along[slot - 1];
    }
  }
}

void ClusterList::store(std::span<Point> positions) const {
  for_each_particle([&](std::size_t slot, std::uint32_t particle) {
    positions[particle] = {positions_[0][slot], positions_[1][slot], positions_[2][slot]};
  });
}

void ClusterList::store(Velocities& velocities) const {
  for_each_particle([&](std::size_t slot, std::uint32_t particle) {
    for (int axis = 0; axis < state_.dimension; ++axis)
      velocities[axis][particle] = velocities_[axis][slot];
  });
}

void ClusterList::add_forces(std::span<const std::array<float, 3>> forces) {
  for_each_particle([&](std::size_t slot, std::uint32_t particle) {
    for (int axis = 0; axis < state_.dimension; ++axis) sums_[axis][slot] += forces[particle][axis];
  });
}

void ClusterList::find_boxes() {
  const Axes axes = arrays().axes();
  const auto lanes = static_cast<std::uint32_t>(kernels_->lanes);
  in_parallel(parts_.size(), [&](std::size_t part) {
    const auto [begin, count] = parts_[part];
    part_boxes_[part] = bounding_box(axes, parts_[part], state_.dimension);
    for (std::uint32_t slot = begin; slot < begin + count; slot += lanes)
      cluster_boxes_[slot / lanes] = bounding_box(axes, {slot, lanes}, state_.dimension);
    for (int axis = 0; axis < state_.dimension; ++axis)
      std::copy_n(&positions_[axis][begin], count, &listed_at_[axis][begin]);
  });
}

void ClusterList::list_share(Share& share, int others, float reach) {
  const std::size_t lanes = kernels_->lanes;
  const std::uint32_t begin = share.pairs.own.begin;
  const auto own = static_cast<std::size_t>(
      std::ranges::lower_bound(parts_, begin, {}, &Run::begin) - parts_.begin());
  const auto is_near = [&](const BoundingBox& box) {
    return squared_gap(part_boxes_[own], box) < reach * reach;
  };
  std::vector<std::uint32_t>& near = share.near;
  near.clear();
  for (std::size_t part = share.pairs.is_alike ? own : first_parts_[others];
       part < first_parts_[others + 1]; ++part) {
    if (!is_near(part_boxes_[part])) continue;
    for (std::size_t slot = parts_[part].begin; slot < parts_[part].begin + parts_[part].count;
         slot += lanes) {
      if (is_near(cluster_boxes_[slot / lanes])) near.push_back(slot);
    }
  }
  const std::size_t count = near.size();
  const std::size_t pitch = count + vector_padding;
  std::vector<std::uint32_t> words(4 * pitch);
  std::vector<float> floats(3 * pitch);
  for (std::size_t i = 0; i < count; ++i) {
    const BoundingBox& box = cluster_boxes_[near[i] / lanes];
    for (std::size_t axis = 0; axis < 3; ++axis) {
      words[axis * pitch + i] = box.centre[axis];
      floats[axis * pitch + i] = box.half_sides[axis];
    }
    words[3 * pitch + i] = near[i];
  }
  const ClusterBoxes boxes{{&words[3 * pitch], count},
                           {words.data(), &words[pitch], &words[2 * pitch]},
                           {floats.data(), &floats[pitch], &floats[2 * pitch]}};
  kernels_->list_clusters[state_.dimension - 1](arrays(), &cluster_boxes_[begin / lanes], boxes,
                                                reach * reach, share.pairs);
  if (!exclusions_.empty()) mark_exclusions(share.pairs);
}

void ClusterList::mark_exclusions(ClusterPairs& pairs) const {
  const std::size_t lanes = kernels_->lanes;
  const std::size_t group = ClusterPairs::group_size(lanes);
  constexpr std::size_t read_beyond = 4;  // a mask is loaded as eight bytes
  pairs.felt.assign((pairs.ends.back() + pairs.ends.size()) * group + read_beyond, UINT16_MAX);
  for (std::size_t i = 0; i < pairs.own.count; ++i) {
    const std::size_t slot = pairs.own.begin + i;
    const std::size_t g = i / group;
    const auto first = pairs.clusters.begin() + (g > 0 ? pairs.ends[g - 1] : 0);
    const auto last = pairs.clusters.begin() + pairs.ends[g];
    for (const int other : exclusions_[order_[slot]]) {
      const std::uint32_t lane = slots_[other] & (lanes - 1);
      const std::uint32_t cluster = slots_[other] - lane;
      const bool is_own = cluster == (slot & ~(lanes - 1));
      const auto listed = is_own ? first : std::lower_bound(first, last, cluster);
      if (!is_own && (listed == last || *listed != cluster)) continue;
      const std::size_t entry = listed - pairs.clusters.begin() - (is_own ? 1 : 0);
      pairs.felt[ClusterPairs::felt_place(g, entry, group) + i % group] &= ~(1U << lane);
    }
  }
}

/// Each share takes the first colour that pushes none of its clusters. Where the species differ,
/// its own particles belong to no other share.
void ClusterList::colour(Listing& listing) const {
  const std::size_t lanes = kernels_->lanes;
  std::vector<std::vector<bool>> pushed;
  listing.colours.clear();
  for (std::size_t i = 0; i < listing.shares.size(); ++i) {
    const std::vector<std::uint32_t>& near = listing.shares[i].near;
    const auto colour =
        std::ranges::find_if(pushed,
                             [&](const std::vector<bool>& taken) {
                               return std::ranges::none_of(
                                   near, [&](std::uint32_t slot) { return taken[slot / lanes]; });
                             }) -
        pushed.begin();
    if (colour == std::ssize(pushed)) {
      pushed.emplace_back(cluster_boxes_.size());
      listing.colours.emplace_back();
    }
    for (const std::uint32_t slot : near) pushed[colour][slot / lanes] = true;
    listing.colours[colour].push_back(i);
  }
}

void ClusterList::list() {
  find_boxes();
  entries_ = 0;
  for (std::size_t f = 0; f < forces_.size(); ++f) {
    const float range = std::max(forces_[f].table ? forces_[f].table->range_squared : 0,
                                 forces_[f].exact ? forces_[f].exact->range_squared : 0);
    const float reach = (std::sqrt(range) + skin_) * (1 + list_slack);
    Listing& listing = listings_[f];
    in_parallel(listing.shares.size(),
                [&](std::size_t i) { list_share(listing.shares[i], listing.others, reach); });
    colour(listing);
    for (const Share& share : listing.shares)
      entries_ += share.pairs.ends.size() + share.pairs.ends.back();
  }
  if (sorted_entries_ == 0) sorted_entries_ = entries_;
  is_listed_ = true;
}

/// Clears the forces.
void ClusterList::advance(Vectors& rates, double kick, double drift) {
  const double side = state_.box_length();
  const std::size_t lanes = kernels_->lanes;
  const float farthest = std::ranges::max(map_stretches(order_.size(), [&](Stretch slots) {
    const std::size_t first = slots.begin / lanes * lanes;
    ClusterArrays some = arrays(first);
    some.velocities = {&rates[0][first], &rates[1][first], &rates[2][first]};
    some.slots = slots.end / lanes * lanes - first;
    return kernels_->advance(some, state_.dimension, static_cast<float>(kick / side),
                             static_cast<float>(drift / side * fixed_point_box));
  }));
  is_listed_ = is_listed_ && 4 * farthest < skin_ * skin_;
}

void ClusterList::add_pair_forces(bool with_slow) {
  if (!is_listed_) list();
  for (std::size_t f = 0; f < forces_.size(); ++f) {
    const std::optional<ForceTable>& table = forces_[f].table;
    if (!table || (forces_[f].is_slow && !with_slow)) continue;
    for (const std::vector<std::size_t>& colour : listings_[f].colours) {
      in_parallel(colour.size(), [&](std::size_t i) {
        kernels_->cluster_forces[state_.dimension - 1](
            arrays(), listings_[f].shares[colour[i]].pairs, *table);
      });
    }
  }
}

void ClusterList::lead(double area) {
  for (Aligned<float>& along : leading_) along.resize(order_.size());
  add_pair_forces(false);
  std::swap(sums_, leading_);
  lead_ = area / state_.box_length();
  advance(leading_, 0, lead_);
}

void ClusterList::kick_and_drift(double kick, double drift, bool with_slow) {
  add_pair_forces(with_slow);
  if (lead_ == 0) return advance(velocities_, kick, drift);
  advance(velocities_, kick, 0);
  // In fixed point the way back is exact. The drift then clears the leading forces.
  advance(leading_, 0, -std::exchange(lead_, 0));
  std::swap(sums_, leading_);
  advance(velocities_, 0, drift);
}

double ClusterList::sum_of(std::size_t force, const std::optional<PairTable>& table) {
  if (!table) return 0;
  if (!is_listed_) list();
  const std::vector<Share>& shares = listings_[force].shares;
  std::vector<double> sums(shares.size());
  in_parallel(shares.size(), [&](std::size_t i) {
    sums[i] = kernels_->cluster_sum[state_.dimension - 1](arrays(), shares[i].pairs, *table);
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

double ClusterList::energy() {
  double total = 0;
  for (std::size_t f = 0; f < forces_.size(); ++f) total += sum_of(f, forces_[f].exact);
  return total;
}

double ClusterList::sum(std::span<const std::optional<PairTable>> tables) {
  double total = 0;
  for (std::size_t f = 0; f < forces_.size(); ++f) total += sum_of(f, tables[f]);
  return total;
}

double ClusterList::kinetic_energy() const {
  double sum = 0;
  for (int axis = 0; axis < state_.dimension; ++axis) sum += sum_of_squares(velocities_[axis]);
  return sum / 2;
}

double sum_of_squares(std::span<const float> values) {
  return sum_stretches(values.size(), [&](Stretch part) {
    return Eigen::Map<const Eigen::VectorXf>(values.data() + part.begin,
                                             static_cast<Index>(part.end - part.begin))
        .cast<double>()
        .squaredNorm();
  });
}

}  // namespace pairinv
