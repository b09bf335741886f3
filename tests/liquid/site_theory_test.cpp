#include "liquid/site_theory.h"

#include "data/diagnosis/molecules.h"
#include "io/input/molecules.h"
#include "support.h"

namespace pairinv {
namespace {

Channels dumbbells() {
  Channels channels;
  read_molecules(InputNode::parse("{m: {sites: [A, B], bonds: {b: [[1, 2]]}}}", "test.yaml"), {}, 3,
                 channels);
  return channels;
}

Targets level_g2(const RadialFunction& unlike) {
  const RadialTable level = tabulate([](double) { return 1.0; }, 0.02, 200, true);
  return {{level, {}}, {tabulate(unlike, 0.02, 200, true), {}}, {level, {}}};
}

TEST(SiteTheory, GivesTheFormFactorOfAGasOfDumbbells) {
  Targets targets = level_g2([](double) { return 1.0; });
  const auto sample = [](std::size_t) { return std::vector<Vector3>{{0, 0, 0}, {0, 0.705, 0}}; };
  derive_site_structure(dumbbells(), {3, 1}, sample, targets);
  const RadialTable& unlike = targets[1].structure_factor;
  for (std::size_t i = 0; i < unlike.x.size(); i += 20) {
    const double phase = 0.705 * unlike.x[i];
    EXPECT_NEAR(unlike.y[i], 1 + 2 * std::sin(phase) / phase, 1e-6);
    EXPECT_NEAR(targets[0].structure_factor.y[i], 1, 1e-6);
  }
}

TEST(SiteDiagnosis, FindsTheBondsInAG2) {
  const auto bell = [](double r) {
    return std::exp(-square((r - 1) / 0.05) / 2) / (0.05 * std::sqrt(2 * pi));
  };
  const std::vector bonds{distribution_of(Coordinate::bond, tabulate(bell, 0.01, 200, true))};
  const auto fault = [&](double share) {
    // Each A has one B, and the density of B is 1/2.
    const auto g2 = [&](double r) { return 1 + share * bell(r) / (0.5 * sphere_area(3, r)); };
    return refusal([&] { diagnose_site_pairs(dumbbells(), level_g2(g2), bonds, {3, 1}); });
  };
  EXPECT_THAT(fault(1), HasSubstr("A-B: g2 has the peak of the bonds b"));
  EXPECT_EQ(fault(0), "(not refused)");
  // Of N/2 times N/2 pairs, N/2 are excluded.
  EXPECT_DOUBLE_EQ(excluded_pairs(dumbbells(), 1), 2);
}

}  // namespace
}  // namespace pairinv
