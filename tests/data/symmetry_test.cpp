#include "data/symmetry.h"

#include "data/pixel_support.h"

namespace pairinv {

TEST(Symmetry, TheCubicHarmonicIsTheSumOfFourthPowers) {
  // The constant, nothing of order 2, and one function of order 4.
  const std::vector<Harmonic> all = complete_harmonics(3, {}, "cubic", 4, 16);
  ASSERT_EQ(all.size(), 2);
  const Harmonic& cubic = all[1];
  EXPECT_EQ(cubic.order, 4);
  const Vector3 unit = Vector3(1, 2, 3).normalized();
  EXPECT_NEAR(cubic.value(3, unit) / cubic.value(3, Vector3::UnitX()),
              (unit.array().pow(4).sum() - 0.6) / 0.4, 1e-9);
}

TEST(Symmetry, IsDetectedThroughNoise) {
  const std::vector<std::tuple<int, std::string, VectorCurve>> cases{
      {2, "isotropic", [](const Vector3&) { return 1; }},
      {2, "rectangular", [](const Vector3& r) { return square(r.x()); }},
      {2, "diagonal", [](const Vector3& r) { return r.x() * r.y(); }},
      {2, "square", [](const Vector3& r) { return square(r.x() * r.y()); }},
      {2, "none", [](const Vector3& r) { return square(r.x() + 0.4 * r.y()); }},
      {3, "uniaxial-y", [](const Vector3& r) { return square(r.y()); }},
      {3, "cubic", [](const Vector3& r) { return square(r.prod()); }},
      {3, "monoclinic-z", [](const Vector3& r) { return r.x() * r.y(); }}};
  std::mt19937 random(1);
  std::normal_distribution<double> noise(0, 0.002);
  for (const auto& [dimension, name, pattern] : cases) {
    const VectorCurve& angular = pattern;
    std::string found;
    projected_pixels(pixels(dimension, 0.12, 30,
                            [&](const Vector3& r) {
                              return 1 - 0.4 * angular(r) * std::exp(-r.squaredNorm()) +
                                     noise(random);
                            }),
                     0.5, &found);
    EXPECT_EQ(found, name);
  }
}

}  // namespace pairinv
