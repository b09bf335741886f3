// The forces on all particles, and their motion, for hybrid Monte Carlo.

namespace pairinv::HWY_NAMESPACE {

constexpr std::size_t group = ClusterPairs::group_size(hn::MaxLanes(floats));

/// From each member of a group to a vector of points, in fixed-point units.
template <int Dimension>
struct GroupSeparations {
  HWY_INLINE GroupSeparations(const Axes& axes, std::size_t members, const Axes& others,
                              std::size_t first) {
    for_each<Dimension>([&](std::size_t axis) HWY_ATTR {
      const Words theirs = hn::LoadU(words, others[axis] + first);
      for_each<group>([&](std::size_t m) HWY_ATTR {
        along[axis][m] = as_signed(theirs - hn::Set(words, axes[axis][members + m]));
      });
    });
  }

  HWY_INLINE void square(std::array<Floats, group>& squared) const {
    for_each<Dimension>([&](std::size_t axis) HWY_ATTR {
      for_each<group>([&](std::size_t m) HWY_ATTR {
        const Floats x = along[axis][m];
        squared[m] = axis == 0 ? x * x : hn::MulAdd(x, x, squared[m]);
      });
    });
  }

  [[nodiscard]] HWY_INLINE Floats least_square() const {
    std::array<Floats, group> squared;
    square(squared);
    Floats least = squared[0];
    for_each<group>([&](std::size_t m)
                        HWY_ATTR { least = m == 0 ? least : hn::Min(least, squared[m]); });
    return least;
  }

  std::array<std::array<Floats, group>, Dimension> along;
};

/// Writes the first slots of the clusters, from number `from` on, whose boxes are near `box`.
template <int Dimension>
HWY_INLINE std::size_t near_boxes(const BoundingBox& box, const ClusterBoxes boxes,
                                  std::size_t from, Floats limits, std::uint32_t* out) {
  const std::size_t lanes = hn::Lanes(floats);
  const std::size_t end = boxes.firsts.size();
  std::size_t found = 0;
  for (std::size_t first = from; first < end; first += lanes) {
    Floats squared = hn::Zero(floats);
    for_each<Dimension>([&](std::size_t axis) HWY_ATTR {
      const Floats apart = as_signed(hn::LoadU(words, boxes.centres[axis] + first) -
                                     hn::Set(words, box.centre[axis]));
      const Floats half =
          hn::LoadU(floats, boxes.half_sides[axis] + first) + hn::Set(floats, box.half_sides[axis]);
      const Floats gap = hn::Max(hn::Abs(apart), half) - half;
      squared = hn::MulAdd(gap, gap, squared);
    });
    const Mask near = hn::And(squared < limits, hn::FirstN(floats, std::min(end - first, lanes)));
    hn::StoreU(Packer(near)(hn::LoadU(words, boxes.firsts.data() + first)), words, out + found);
    found += hn::CountTrue(floats, near);
  }
  return found;
}

template <int Dimension>
HWY_FLATTEN void list_clusters(const ClusterArrays& arrays, const BoundingBox* own,
                               const ClusterBoxes& others, float limit, ClusterPairs& pairs) {
  const std::size_t groups = hn::Lanes(floats) / group;  // of a cluster
  const Axes axes = arrays.axes();
  const Floats limits = hn::Set(floats, limit);
  std::vector<std::uint32_t> candidates(others.firsts.size() + vector_padding);
  std::size_t found = 0;
  std::size_t listed = 0;
  for (std::size_t g = 0; g < pairs.ends.size(); ++g) {
    if (g % groups == 0) {
      found = near_boxes<Dimension>(own[g / groups], others, pairs.is_alike ? g / groups + 1 : 0,
                                    limits, candidates.data());
    }
    // Room for a quarter more: a vector that doubled would waste much of a large box's memory.
    if (const std::size_t room = listed + found; pairs.clusters.size() < room) {
      pairs.clusters.reserve(room + room / 4);
      pairs.clusters.resize(room + room / 4);
    }
    // A box may be near though none of its particles is.
    const std::size_t members = pairs.own.begin + g * group;
    std::uint32_t* const clusters = pairs.clusters.data();
    for (const std::uint32_t first : std::span(candidates).first(found)) {
      clusters[listed] = first;
      const Mask near =
          GroupSeparations<Dimension>(axes, members, axes, first).least_square() < limits;
      listed += hn::AllFalse(floats, near) ? 0 : 1;
    }
    pairs.ends[g] = listed;
  }
}

HWY_INLINE Mask felt_lanes(const std::uint16_t* bits) {
  return hn::LoadMaskBits(floats, reinterpret_cast<const std::uint8_t*>(bits));
}

template <int Dimension>
HWY_FLATTEN double cluster_sum(const ClusterArrays& given, const ClusterPairs& pairs,
                               const PairTable& table) {
  Aligned<float> scratch;
  const std::size_t lanes = hn::Lanes(floats);
  const ClusterArrays arrays = given;
  const Axes axes = arrays.axes();
  const Floats ones = hn::Set(floats, 1);
  const Floats to_u = hn::Set(floats, table.to_u);
  double sum = 0;
  for (std::size_t g = 0, entry = 0; g < pairs.ends.size(); ++g) {
    const std::size_t members = pairs.own.begin + g * group;
    const std::size_t end = pairs.ends[g];
    if (const std::size_t room = (end - entry + 1) * group * lanes + vector_padding;
        scratch.size() < room)
      scratch.resize(2 * room);
    float* const found = scratch.data();
    std::size_t count = 0;
    std::array<Floats, group> limits;
    for_each<group>([&](std::size_t m) HWY_ATTR {
      limits[m] = hn::Set(floats, arrays.vacant[members + m] > 0 ? 0 : table.range_squared);
    });
    const auto meet = [&](std::size_t first, bool is_own) HWY_ATTR {
      const std::uint16_t* const felt =
          pairs.felt.empty()
              ? nullptr
              : &pairs.felt[ClusterPairs::felt_place(g, entry - (is_own ? 1 : 0), group)];
      std::array<Floats, group> squared;
      GroupSeparations<Dimension>(axes, members, axes, first).square(squared);
      const Mask present = hn::Load(floats, arrays.vacant + first) < ones;
      for_each<group>([&](std::size_t m) HWY_ATTR {
        Mask near = hn::And(present, squared[m] < limits[m]);
        if (felt != nullptr) near = hn::And(near, felt_lanes(felt + m));
        if (is_own) near = hn::And(near, hn::FirstN(floats, members + m - first));
        const Floats u = hn::Clamp(squared[m] * to_u, hn::Set(floats, PairTable::smallest_u), ones);
        hn::StoreU(hn::BitCast(floats, Packer(near)(hn::BitCast(words, u))), floats, found + count);
        count += hn::CountTrue(floats, near);
      });
    };
    if (pairs.is_alike) meet(members / lanes * lanes, true);
    for (; entry < end; ++entry) meet(pairs.clusters[entry], false);
    sum += sum_at(table, found, count);
  }
  return sum;
}

/// The low bits of the result are the segment of a ForceTable that holds u.
HWY_INLINE Words force_segment(Floats u, Floats scale) {
  constexpr float whole_numbers = 0x1p23F;  // from here on, the last bit of a float is 1
  return hn::BitCast(
      words, hn::MulAdd(as_signed(hn::BitCast(words, u)), scale, hn::Set(floats, whole_numbers)));
}

/// A coarse table is the finest whose lookup is a permutation of registers.
constexpr ForceTable::Layout coarse_layout =
    HWY_TARGET == HWY_AVX2 ? ForceTable::Layout{8, 5} : ForceTable::Layout{32, 3};

#if HWY_TARGET <= HWY_AVX2
class CoarseForce {
 public:
  HWY_INLINE explicit CoarseForce(const ForceTable& table) : rows_(table.by_power.data()) {}
  HWY_INLINE Floats operator()(Words segment, Floats u) const {
    // Highway 1.0 has no lookup that ignores the high bits, and none in two vectors.
    const auto coefficient = [&](std::size_t power) HWY_ATTR {
      const float* row = rows_ + power * coarse_layout.segments;
#if HWY_TARGET == HWY_AVX2
      return Floats{_mm256_permutevar8x32_ps(hn::LoadU(floats, row).raw, segment.raw)};
#else
      return Floats{_mm512_permutex2var_ps(hn::LoadU(floats, row).raw, segment.raw,
                                           hn::LoadU(floats, row + 16).raw)};
#endif
    };
    Floats sum = coefficient(coarse_layout.degree - 1);
    for_each<coarse_layout.degree - 1>([&](std::size_t i) HWY_ATTR {
      sum = hn::MulAdd(sum, u, coefficient(coarse_layout.degree - 2 - i));
    });
    return sum;
  }

 private:
  const float* rows_;
};
#endif

/// The force of any table of cubics, from memory: a plain load for each lane, and a transposition.
class StoredForce {
 public:
  HWY_INLINE explicit StoredForce(const ForceTable& table)
      : force_(table.by_segment.data()), last_(table.by_segment.size() - 1) {}

  HWY_INLINE Floats operator()(Words segment, Floats u) const {
    alignas(64) std::array<std::uint32_t, hn::MaxLanes(words)> index;
    hn::Store(hn::And(segment, hn::Set(words, last_)), words, index.data());
#if HWY_TARGET == HWY_SCALAR
    const auto& c = force_[index[0]];
    return hn::Set(floats, c[0] + hn::GetLane(u) * (c[1] + hn::GetLane(u) * c[2]));
#else
    constexpr hn::Repartition<double, decltype(floats)> twos;
    std::array<Floats, 4> lane;
    for (std::size_t i = 0; i < 4; ++i) lane[i] = every_fourth(floats, index.data() + i);
    const auto low = hn::BitCast(twos, hn::InterleaveLower(floats, lane[0], lane[1]));
    const auto high = hn::BitCast(twos, hn::InterleaveLower(floats, lane[2], lane[3]));
    const Floats square = hn::BitCast(
        floats,
        hn::InterleaveLower(twos, hn::BitCast(twos, hn::InterleaveUpper(floats, lane[0], lane[1])),
                            hn::BitCast(twos, hn::InterleaveUpper(floats, lane[2], lane[3]))));
    return hn::MulAdd(
        hn::MulAdd(square, u, hn::BitCast(floats, hn::InterleaveUpper(twos, low, high))), u,
        hn::BitCast(floats, hn::InterleaveLower(twos, low, high)));
#endif
  }

 private:
#if HWY_TARGET != HWY_SCALAR
  template <class Tag>
  HWY_INLINE hn::Vec<Tag> every_fourth(Tag tag, const std::uint32_t* index) const {
    if constexpr (hn::MaxLanes(Tag()) == 4) {
      return hn::LoadU(tag, force_[*index].data());
    } else {
      constexpr hn::Half<Tag> half;
      return hn::Combine(tag, every_fourth(half, index + hn::MaxLanes(half)),
                         every_fourth(half, index));
    }
  }
#endif

  const std::array<float, 4>* force_;
  std::uint32_t last_;
};

template <int Dimension, class Force, bool HasExclusions>
HWY_INLINE void add_forces(const ClusterArrays arrays, const ClusterPairs& pairs,
                           const ForceTable& table) {
  const std::size_t lanes = hn::Lanes(floats);
  const Axes axes = arrays.axes();
  const Force force(table);
  const float to_u = table.to_u;
  const float scale = table.segment_scale;
  const std::uint32_t* const clusters = pairs.clusters.data();
  [[maybe_unused]] const std::uint16_t* const felt = pairs.felt.data();
  for (std::size_t g = 0, entry = 0; g < pairs.ends.size(); ++g) {
    const std::size_t members = pairs.own.begin + g * group;
    // For a vacant slot, every u is out of range.
    std::array<float, group> least_u;
    std::array<std::array<Floats, group>, Dimension> sums;
    for_each<group>([&](std::size_t m) HWY_ATTR {
      least_u[m] = table.inner_u + arrays.vacant[members + m];
      for_each<Dimension>([&](std::size_t axis) HWY_ATTR { sums[axis][m] = hn::Zero(floats); });
    });
    const auto meet = [&](std::size_t first, bool reacts) HWY_ATTR {
      const GroupSeparations<Dimension> to(axes, members, axes, first);
      std::array<Floats, group> u;
      to.square(u);
      const Floats vacant = hn::Load(floats, arrays.vacant + first);
      for_each<group>([&](std::size_t m) HWY_ATTR {
        u[m] =
            hn::Max(hn::MulAdd(u[m], hn::Set(floats, to_u), vacant), hn::Set(floats, least_u[m]));
      });
      std::array<Words, group> segments;
      for_each<group>([&](std::size_t m)
                          HWY_ATTR { segments[m] = force_segment(u[m], hn::Set(floats, scale)); });
      for_each<group>([&](std::size_t m) HWY_ATTR {
        Mask near = u[m] < hn::Set(floats, 1);
        if constexpr (HasExclusions)
          near = hn::And(
              near,
              felt_lanes(felt + ClusterPairs::felt_place(g, entry - (reacts ? 0 : 1), group) + m));
        u[m] = hn::IfThenElseZero(near, force(segments[m], u[m]));
      });
      for_each<Dimension>([&](std::size_t axis) HWY_ATTR {
        Floats theirs = hn::Load(floats, arrays.forces[axis] + first);
        for_each<group>([&](std::size_t m) HWY_ATTR {
          sums[axis][m] = hn::MulAdd(u[m], to.along[axis][m], sums[axis][m]);
          theirs = hn::NegMulAdd(u[m], to.along[axis][m], theirs);
        });
        if (reacts) hn::Store(theirs, floats, arrays.forces[axis] + first);
      });
    };
    // Within a cluster each particle meets all, itself at no distance and so with no force.
    if (pairs.is_alike) meet(members / lanes * lanes, false);
    for (const std::size_t end = pairs.ends[g]; entry < end; ++entry) meet(clusters[entry], true);
    for_each<Dimension>([&](std::size_t axis) HWY_ATTR {
      for_each<group>([&](std::size_t m) HWY_ATTR {
        arrays.forces[axis][members + m] += float_sum(sums[axis][m]);
      });
    });
  }
}

template <int Dimension, bool HasExclusions>
HWY_INLINE void forces_by_table(const ClusterArrays& arrays, const ClusterPairs& pairs,
                                const ForceTable& table) {
#if HWY_TARGET <= HWY_AVX2
  if (table.by_segment.size() == coarse_layout.segments)
    return add_forces<Dimension, CoarseForce, HasExclusions>(arrays, pairs, table);
#endif
  add_forces<Dimension, StoredForce, HasExclusions>(arrays, pairs, table);
}

template <int Dimension>
HWY_FLATTEN void cluster_forces(const ClusterArrays& arrays, const ClusterPairs& pairs,
                                const ForceTable& table) {
  if constexpr (Dimension > 1) {
    if (!pairs.felt.empty()) return forces_by_table<Dimension, true>(arrays, pairs, table);
  }
  forces_by_table<Dimension, false>(arrays, pairs, table);
}

float advance(const ClusterArrays& given, int dimension, float kick, float drift) {
  const ClusterArrays arrays = given;  // a copy that the stores below cannot alias
  Floats farthest = hn::Zero(floats);
  for (std::size_t i = 0; i < arrays.slots; i += hn::Lanes(floats)) {
    Floats squared = hn::Zero(floats);
    for (int axis = 0; axis < dimension; ++axis) {
      const Floats velocity =
          hn::MulAdd(hn::LoadU(floats, arrays.forces[axis] + i), hn::Set(floats, kick),
                     hn::LoadU(floats, arrays.velocities[axis] + i));
      const Words position = hn::LoadU(words, arrays.positions[axis] + i) +
                             hn::BitCast(words, hn::NearestInt(velocity * hn::Set(floats, drift)));
      hn::StoreU(hn::Zero(floats), floats, arrays.forces[axis] + i);
      hn::StoreU(velocity, floats, arrays.velocities[axis] + i);
      hn::StoreU(position, words, arrays.positions[axis] + i);
      const Floats moved = as_signed(position - hn::LoadU(words, arrays.listed_at[axis] + i));
      squared = hn::MulAdd(moved, moved, squared);
    }
    farthest = hn::Max(farthest, squared);
  }
  return hn::GetLane(hn::MaxOfLanes(floats, farthest));
}

}  // namespace pairinv::HWY_NAMESPACE
