// The flight of flexible molecules under their bonds, angles and dihedrals. Each lane holds a
// molecule of one kind, so all lanes have the same links and no site is looked up.

namespace pairinv::HWY_NAMESPACE {

/// In sides of the box.
using Arrow = std::array<Floats, 3>;

HWY_INLINE Floats dot(const Arrow& a, const Arrow& b) {
  return hn::MulAdd(a[0], b[0], hn::MulAdd(a[1], b[1], a[2] * b[2]));
}

HWY_INLINE Arrow cross(const Arrow& a, const Arrow& b) {
  return {hn::NegMulAdd(a[2], b[1], a[1] * b[2]), hn::NegMulAdd(a[0], b[2], a[2] * b[0]),
          hn::NegMulAdd(a[1], b[0], a[0] * b[1])};
}

HWY_INLINE Arrow scaled(const Arrow& a, Floats factor) {
  return {a[0] * factor, a[1] * factor, a[2] * factor};
}

/// It stays finite in a straight angle, and in a vacant lane, whose sites all lie at one point.
HWY_INLINE Floats safe_ratio(Floats above, Floats below) {
  constexpr float least = 1e-25F;
  return above / (below + hn::Set(floats, least));
}

/// atan2 to 10⁻⁵ (Abramowitz and Stegun, 4.4.47).
HWY_INLINE Floats polar_angle(Floats y, Floats x) {
  const Floats ratio = safe_ratio(hn::Min(hn::Abs(x), hn::Abs(y)), hn::Max(hn::Abs(x), hn::Abs(y)));
  constexpr std::array coefficients{-0.0851330F, 0.1801410F, -0.3302995F, 0.9998660F};
  Floats angle = hn::Set(floats, 0.0208351F);
  for (const float next : coefficients)
    angle = hn::MulAdd(angle, ratio * ratio, hn::Set(floats, next));
  angle = angle * ratio;
  constexpr auto straight = static_cast<float>(pi);
  angle = hn::IfThenElse(hn::Abs(x) < hn::Abs(y), hn::Set(floats, straight / 2) - angle, angle);
  angle = hn::IfThenElse(x < hn::Zero(floats), hn::Set(floats, straight) - angle, angle);
  return hn::CopySign(angle, y);
}

HWY_INLINE Floats link_slope(const LinkForce& link, Floats value) {
  const auto segment = hn::ConvertTo(
      ints, (value - hn::Set(floats, link.first)) * hn::Set(floats, link.segments_a_unit));
  const auto last = static_cast<std::int32_t>(link.slopes.size() - 1);
  return hn::GatherIndex(floats, link.slopes.data(),
                         hn::Clamp(segment, hn::Zero(ints), hn::Set(ints, last)));
}

/// The energy's gradient by each of the arrows from one site to the next.
template <std::size_t Count>
HWY_INLINE std::array<Arrow, Count> link_gradients(const LinkForce& link,
                                                   const std::array<Arrow, Count>& b) {
  if constexpr (Count == 1) {
    const Floats length = hn::Sqrt(dot(b[0], b[0]));
    return {scaled(b[0], safe_ratio(link_slope(link, length), length))};
  } else if constexpr (Count == 2) {
    const Arrow normal = cross(b[0], b[1]);
    const Floats area = hn::Sqrt(dot(normal, normal));
    const Floats slope = link_slope(link, polar_angle(area, hn::Neg(dot(b[0], b[1]))));
    return {scaled(cross(normal, b[0]), safe_ratio(slope, area * dot(b[0], b[0]))),
            scaled(cross(b[1], normal), safe_ratio(slope, area * dot(b[1], b[1])))};
  } else {
    const Arrow near = cross(b[0], b[1]);
    const Arrow far = cross(b[1], b[2]);
    const Floats squared = dot(b[1], b[1]);
    const Floats axis = hn::Sqrt(squared);
    const Floats pull = axis * link_slope(link, polar_angle(axis * dot(b[0], far), dot(near, far)));
    const Arrow first = scaled(near, safe_ratio(pull, dot(near, near)));
    const Arrow last = scaled(far, safe_ratio(pull, dot(far, far)));
    const Floats inverse = safe_ratio(hn::Set(floats, -1), squared);
    Arrow middle = scaled(first, dot(b[0], b[1]) * inverse);
    for_each<3>([&](std::size_t i) HWY_ATTR {
      middle[i] = hn::MulAdd(last[i], dot(b[2], b[1]) * inverse, middle[i]);
    });
    return {first, middle, last};
  }
}

template <std::size_t Count>
HWY_INLINE void kick_by_link(const MoleculeBatch& batch, const LinkForce& link, Floats kick) {
  std::array<std::size_t, Count + 1> slots;
  for_each<Count + 1>([&](std::size_t s)
                          HWY_ATTR { slots[s] = link.sites[s] * hn::Lanes(floats); });
  std::array<Arrow, Count> arrows;
  for_each<3 * Count>([&](std::size_t n) HWY_ATTR {
    const std::uint32_t* const along = batch.positions[n % 3];
    arrows[n / 3][n % 3] = as_signed(hn::Load(words, along + slots[n / 3 + 1]) -
                                     hn::Load(words, along + slots[n / 3])) *
                           hn::Set(floats, static_cast<float>(1 / fixed_point_box));
  });
  const std::array<Arrow, Count> gradients = link_gradients<Count>(link, arrows);
  for_each<3 * (Count + 1)>([&](std::size_t n) HWY_ATTR {
    const std::size_t s = n / 3;
    Floats force = s < Count ? gradients[s][n % 3] : hn::Zero(floats);
    if (s > 0) force = force - gradients[s - 1][n % 3];
    float* const velocity = batch.velocities[n % 3] + slots[s];
    hn::Store(hn::MulAdd(force, kick, hn::Load(floats, velocity)), floats, velocity);
  });
}

HWY_FLATTEN void fly_links(const MoleculeBatch& given, int dimension, int steps, float kick,
                           float drift) {
  const MoleculeBatch batch = given;  // a copy that the stores below cannot alias
  const Floats kicks = hn::Set(floats, kick);
  for (int step = 0;; ++step) {
    const Floats time = hn::Set(floats, step == 0 || step == steps ? drift / 2 : drift);
    for (int axis = 0; axis < dimension; ++axis) {
      for (std::size_t i = 0; i < batch.slots; i += hn::Lanes(floats)) {
        const auto shift = hn::NearestInt(hn::Load(floats, batch.velocities[axis] + i) * time);
        std::uint32_t* const position = batch.positions[axis] + i;
        hn::Store(hn::Load(words, position) + hn::BitCast(words, shift), words, position);
      }
    }
    if (step == steps) return;
    for (const LinkForce& link : batch.links) {
      if (link.count == 2) kick_by_link<1>(batch, link, kicks);
      if (link.count == 3) kick_by_link<2>(batch, link, kicks);
      if (link.count == 4) kick_by_link<3>(batch, link, kicks);
    }
  }
}

}  // namespace pairinv::HWY_NAMESPACE
