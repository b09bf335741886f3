// What all kernels share. Like each -inl.h, kernels.cpp includes it once for each instruction set.

namespace pairinv::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> floats;
constexpr hn::ScalableTag<std::int32_t> ints;
constexpr hn::ScalableTag<std::uint32_t> words;
using Floats = hn::Vec<decltype(floats)>;
using Words = hn::Vec<decltype(words)>;
using Mask = hn::Mask<decltype(floats)>;

/// An unrolled loop. The processor overlaps chains of results only if their steps alternate, so
/// each step of a kernel is one of these.
template <std::size_t Count>
HWY_INLINE void for_each(const auto& step) {
  [&]<std::size_t... I>(std::index_sequence<I...>) HWY_ATTR { (step(I), ...); }
  (std::make_index_sequence<Count>());
}

HWY_INLINE Floats as_signed(Words value) { return hn::ConvertTo(floats, hn::BitCast(ints, value)); }

HWY_INLINE double lane_sum(Floats value) {
#if HWY_TARGET == HWY_SCALAR
  return hn::GetLane(value);
#else
  constexpr hn::ScalableTag<double> doubles;
  constexpr hn::Half<decltype(floats)> half;
  return hn::GetLane(
      hn::SumOfLanes(doubles, hn::PromoteTo(doubles, hn::LowerHalf(half, value)) +
                                  hn::PromoteTo(doubles, hn::UpperHalf(half, value))));
#endif
}

/// first, first + 1, and so on. Highway 1.0's Iota goes through memory, lane by lane.
HWY_INLINE Words counting_from(std::size_t first) {
  static constexpr std::array<std::uint32_t, 16> steps{0, 1, 2,  3,  4,  5,  6,  7,
                                                       8, 9, 10, 11, 12, 13, 14, 15};
  return hn::LoadU(words, steps.data()) + hn::Set(words, first);
}

HWY_INLINE float float_sum(Floats value) { return hn::GetLane(hn::SumOfLanes(floats, value)); }

template <int Dimension>
HWY_INLINE std::array<Words, Dimension> broadcast(const Point& point) {
  std::array<Words, Dimension> centre;
  for (int axis = 0; axis < Dimension; ++axis) centre[axis] = hn::Set(words, point[axis]);
  return centre;
}

/// From a point to a vector of particles, in fixed-point units.
template <int Dimension>
struct Separations {
  HWY_INLINE Separations(const Axes& axes, std::size_t first,
                         const std::array<Words, Dimension>& centre) {
    for (int axis = 0; axis < Dimension; ++axis) {
      along[axis] = as_signed(hn::LoadU(words, axes[axis] + first) - centre[axis]);
      squared = axis == 0 ? along[0] * along[0] : hn::MulAdd(along[axis], along[axis], squared);
    }
  }

  std::array<Floats, Dimension> along;
  Floats squared;
};

/// Moves the lanes that a mask selects to the front of a vector.
class Packer {
 public:
#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_SSE4
  // Highway 1.0's Compress rebuilds its table on the stack at every call on these targets.
  HWY_INLINE explicit Packer(Mask mask) {
    std::array<std::uint8_t, 8> bits{};
    hn::StoreMaskBits(floats, mask, bits.data());
    order_ = hn::PromoteTo(words, hn::LoadU(hn::Rebind<std::uint8_t, decltype(words)>(),
                                            packing_orders[bits[0]].data()));
  }
  HWY_INLINE Words operator()(Words values) const {
    return hn::TableLookupLanes(values, hn::IndicesFromVec(words, order_));
  }

 private:
  Words order_;
#else
  HWY_INLINE explicit Packer(Mask mask) : mask_(mask) {}
  HWY_INLINE Words operator()(Words values) const {
    return hn::Compress(values, hn::RebindMask(words, mask_));
  }

 private:
  Mask mask_;
#endif
};

}  // namespace pairinv::HWY_NAMESPACE
