#include "liquid/hnc.h"

#include <Eigen/LU>

#include "data/pixel_support.h"
#include "liquid/hard_rods.h"

namespace pairinv {

TEST(Hnc, SolvesOrnsteinZernikeForHardRods) {
  const ReferenceStructure reference(
      {}, {{tabulate(rods_g2, 0.02, 1500, true), tabulate(rods_structure, 0.02, 3000)}},
      rods_state);
  EXPECT_NEAR(reference.short_distance.hard_core, 1, 1e-9);
  const Vector& r = reference.centres();
  for (Index i = 0; r[i] < 4; ++i)
    EXPECT_NEAR(reference.parts[0].direct_correlation[i], rods_direct_correlation(r[i]), 0.03)
        << r[i];
}

// A shear that keeps volumes commutes with the Ornstein-Zernike and HNC equations.
TEST(Hnc, TheHncPotentialOfAStretchedTargetIsTheStretchedOne) {
  const auto round = [](double r) { return 1 - 0.6 * std::exp(-r * r); };
  for (const auto& system : {std::tuple{2, 0.4, false}, {2, 0.4, true}, {3, 0.22, false}}) {
    const int dimension = std::get<0>(system);
    const double density = std::get<1>(system);
    const Vector3 axes = dimension == 2 ? Vector3(1.15, 1 / 1.15, 1) : Vector3(1.1, 1.1, 1 / 1.21);
    const VectorGrid structure =
        !std::get<2>(system) ? VectorGrid() : pixels(dimension, 0.05, 240, [&](const Vector3& k) {
          return 1 - 0.6 * density * pi * std::exp(-k.cwiseProduct(axes).squaredNorm() / 4);
        });
    const ExperimentSettings given = projected_pixels(
        pixels(dimension, 0.1, 50,
               [&](const Vector3& r) { return round(r.cwiseQuotient(axes).norm()); }),
        density, nullptr, structure);
    const ReferenceStructure stretched(given.channels, given.targets, given.state);
    const ReferenceStructure plain({}, {{tabulate(round, 0.02, 500), {}}}, given.state);
    const std::vector<double> radii = to_std(plain.centres());

    const Channels& channels = stretched.channels;
    const Vector& centres = stretched.centres();
    for (const Vector3& unit :
         {Vector3(1, 0, 0), dimension == 2 ? Vector3(0, 1, 0) : Vector3(0, 0, 1)}) {
      for (Index cell = 10; centres[cell] < 2.5; cell += 7) {
        double sum = 0;
        for (int h = 0; h < channels.size(); ++h)
          sum +=
              stretched.parts[h].hnc_potential[cell] * channels.harmonics[h].value(dimension, unit);
        // The two directions differ by 0.3 and more.
        EXPECT_NEAR(sum,
                    interpolate_linearly(radii, to_std(plain.parts[0].hnc_potential),
                                         centres[cell] * unit.cwiseQuotient(axes).norm()),
                    0.01);
      }
    }
  }
}

// Gaussian partials have closed-form transforms, so c follows from a 2 × 2 inverse at each k.
TEST(Hnc, MatrixOrnsteinZernikeMatchesAQuadrature) {
  const Eigen::Array3d depths(0.6, 0.2, 0.5);
  const Eigen::Array3d widths(1, 0.8, 1.1);
  Targets targets;
  for (int pair = 0; pair < 3; ++pair)
    targets.push_back(
        {tabulate([&](double r) { return 1 - depths[pair] * std::exp(-square(r / widths[pair])); },
                  0.02, 450),
         {}});
  const ReferenceStructure reference({{"A", "B"}, {0.7, 0.3}}, targets, {3, 0.3, 1, 0});

  const Vector& centres = reference.centres();
  for (const Index cell : {10, 25, 40}) {
    Eigen::Matrix2d direct = Eigen::Matrix2d::Zero();
    for (int i = 0; i < 2000; ++i) {
      const double k = 0.01 * (i + 0.5);
      const Eigen::Array3d h =
          -depths * std::pow(pi, 1.5) * widths.cube() * (-(k * widths / 2).square()).exp();
      const Eigen::Matrix2d total{{h[0], h[1]}, {h[1], h[2]}};
      direct += (Eigen::Matrix2d::Identity() + total * Eigen::Vector2d(0.21, 0.09).asDiagonal())
                    .inverse() *
                total * k * std::sin(k * centres[cell]) / centres[cell] * 0.01 / (2 * pi * pi);
    }
    for (int pair = 0; pair < 3; ++pair)
      EXPECT_NEAR(reference.parts[pair].direct_correlation[cell], direct(pair / 2, (pair + 1) / 2),
                  2e-3);
  }
}

}  // namespace pairinv
