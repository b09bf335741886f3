#include <Eigen/Geometry>

#include "data/projection.h"
#include "data/symmetry.h"
#include "inversion/study/problem.h"
#include "support.h"

namespace pairinv {
namespace {

using VectorCurve = std::function<double(const Vector3&)>;

/// Values at the centres of pixels, or means over them.
VectorGrid pixels(int dimension, double step, int half, const VectorCurve& function,
                  int subdivisions = 1) {
  VectorGrid grid{dimension, false, subdivisions > 1};
  for (int axis = 0; axis < dimension; ++axis)
    grid.axes.at(axis) = to_std(step * Vector::LinSpaced(2 * half, 0.5 - half, half - 0.5));
  const int points = static_cast<int>(std::pow(subdivisions, dimension));
  grid.values = Vector::NullaryExpr(grid.size(), [&](Index node) {
    double sum = 0;
    for (int point = 0; point < points; ++point) {
      Vector3 at = grid.coordinates(node);
      for (int axis = 0, rest = point; axis < dimension; ++axis, rest /= subdivisions)
        at[axis] += step * ((rest % subdivisions + 0.5) / subdivisions - 0.5);
      sum += function(at);
    }
    return sum / points;
  });
  return grid;
}

Settings projected(const VectorGrid& g2, double density, std::string* symmetry = nullptr,
                   const VectorGrid& structure = {}) {
  Settings settings;
  settings.state = {g2.dimension, density, 1, 0};
  std::vector<std::string> notes;
  const ProjectedTarget target =
      project_target({{g2, structure}}, settings.state, {}, settings.channels, notes);
  settings.targets = target.targets;
  settings.potentials.resize(target.targets.size());
  settings.reselect.resize(target.targets.size(), true);
  if (symmetry != nullptr) *symmetry = target.symmetry;
  return settings;
}

}  // namespace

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
    projected(pixels(dimension, 0.12, 30,
                     [&](const Vector3& r) {
                       return 1 - 0.4 * angular(r) * std::exp(-r.squaredNorm()) + noise(random);
                     }),
              0.5, &found);
    EXPECT_EQ(found, name);
  }
}

TEST(Projection, FindsATiltedEllipsoidInCoarsePixels) {
  const Eigen::Matrix3d turn =
      Eigen::AngleAxisd(0.5, Vector3(1, 2, 0).normalized()).toRotationMatrix();
  const Eigen::Matrix3d shape = turn * Vector3(1.5, 1, 1 / 1.5).asDiagonal() * turn.transpose();
  const Eigen::Matrix3d inverse = shape.inverse();
  const Settings settings = projected(pixels(
                                          3, 0.08, 40,
                                          [&](const Vector3& r) {
                                            const double s = (inverse * r).norm();
                                            return s < 1 ? 0 : 1 + 0.5 * std::exp(2 - 2 * s);
                                          },
                                          3),
                                      0.2);
  // A tenth of a pixel.
  EXPECT_LT((settings.channels.stretch() - shape).cwiseAbs().maxCoeff(), 0.008);
  EXPECT_NEAR(inspect_short_distance(settings.targets[0].g2, settings.state).hard_core, 1, 0.008);
}

// A shear that keeps volumes commutes with the Ornstein-Zernike and HNC equations.
TEST(ChannelTheory, TheHncPotentialOfAStretchedTargetIsTheStretchedOne) {
  const auto round = [](double r) { return 1 - 0.6 * std::exp(-r * r); };
  for (const auto& system : {std::tuple{2, 0.4, false}, {2, 0.4, true}, {3, 0.22, false}}) {
    const int dimension = std::get<0>(system);
    const double density = std::get<1>(system);
    const Vector3 axes = dimension == 2 ? Vector3(1.15, 1 / 1.15, 1) : Vector3(1.1, 1.1, 1 / 1.21);
    const VectorGrid structure =
        !std::get<2>(system) ? VectorGrid() : pixels(dimension, 0.05, 240, [&](const Vector3& k) {
          return 1 - 0.6 * density * pi * std::exp(-k.cwiseProduct(axes).squaredNorm() / 4);
        });
    const pairinv::Setup stretched(
        projected(pixels(dimension, 0.1, 50,
                         [&](const Vector3& r) { return round(r.cwiseQuotient(axes).norm()); }),
                  density, nullptr, structure));
    const Analysis plain = analyse({tabulate(round, 0.02, 500), {}}, {dimension, density, 1, 0});
    const std::vector<double> radii = to_std(plain.transform->centres());

    const Channels& channels = stretched.settings.channels;
    const Vector& centres = stretched.theory.space->transform().centres();
    for (const Vector3& unit :
         {Vector3(1, 0, 0), dimension == 2 ? Vector3(0, 1, 0) : Vector3(0, 0, 1)}) {
      for (Index cell = 10; centres[cell] < 2.5; cell += 7) {
        double sum = 0;
        for (int h = 0; h < channels.size(); ++h)
          sum += stretched.theory.parts[h].hnc_potential[cell] *
                 channels.harmonics[h].value(dimension, unit);
        // The two directions differ by 0.3 and more.
        EXPECT_NEAR(sum,
                    interpolate_linearly(radii, to_std(plain.hnc_potential),
                                         centres[cell] * unit.cwiseQuotient(axes).norm()),
                    0.01);
      }
    }
  }
}

// Gaussian partials have closed-form transforms, so c follows from a 2 × 2 inverse at each k.
TEST(ChannelTheory, MatrixOrnsteinZernikeMatchesAQuadrature) {
  Settings settings;
  settings.state = {3, 0.3, 1, 0};
  settings.channels = {{"A", "B"}, {0.7, 0.3}};
  const Eigen::Array3d depths(0.6, 0.2, 0.5);
  const Eigen::Array3d widths(1, 0.8, 1.1);
  settings.targets.clear();
  for (int pair = 0; pair < 3; ++pair)
    settings.targets.push_back(
        {tabulate([&](double r) { return 1 - depths[pair] * std::exp(-square(r / widths[pair])); },
                  0.02, 450),
         {}});
  settings.potentials.resize(3);
  settings.reselect.resize(3, true);
  const pairinv::Setup setup(settings);

  const Vector& centres = setup.theory.space->transform().centres();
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
      EXPECT_NEAR(setup.theory.parts[pair].direct_correlation[cell],
                  direct(pair / 2, (pair + 1) / 2), 2e-3);
  }
}

TEST(CountingErrors, AreThoseOfTheNoiseThatWasAdded) {
  std::mt19937 random(2);
  std::normal_distribution<double> noise;
  const RadialTable g2 = tabulate(
      [&](double r) { return 1 + std::sin(7 * r) / (1 + r * r) + 0.02 / r * noise(random); }, 0.01,
      2000);
  // The median of 1500 correlated squares is good to 4 % in the error.
  EXPECT_NEAR(counting_errors(g2, g2, 3)[999] * 10, 0.02, 4 * 0.04 * 0.02);
}

}  // namespace pairinv
