#include "data/projection.h"

#include <Eigen/Geometry>

#include "data/pixel_support.h"
#include "data/symmetry.h"
#include "liquid/short_distance.h"

namespace pairinv {
namespace {

constexpr StatePoint plane_state{2, 0.2, 1, 0};

std::vector<GridTarget> sampled_plane(const std::function<double(const Vector3&)>& g2) {
  VectorGrid grid;
  grid.axes[0] = grid.axes[1] = to_std(0.04 * Vector::LinSpaced(200, -99.5, 99.5));
  grid.values =
      Vector::NullaryExpr(grid.size(), [&](Index node) { return g2(grid.coordinates(node)); });
  return {{grid, {}}};
}

AnisotropyOptions known_square_expansion() {
  AnisotropyOptions options;
  options.order = 4;
  options.symmetry = "square";
  options.expansion_is_known = true;
  return options;
}

}  // namespace

TEST(Projection, ExpandsInKnownHarmonicsWhateverTheGridShows) {
  // r² cos 2θ, which the known harmonics lack, and r⁴ cos 4θ.
  const auto grids = sampled_plane([](const Vector3& r) {
    const double second = square(r.x()) - square(r.y());
    const double fourth = 2 * square(second) - square(r.squaredNorm());
    return 1 + (0.5 * second + 0.2 * fourth) * std::exp(-r.squaredNorm());
  });
  Channels channels;
  channels.harmonics = complete_harmonics(2, {}, "square", 8, most_harmonics);
  std::vector<std::string> notes;
  const ProjectedTarget projected =
      project_target(grids, plane_state, known_square_expansion(), channels, notes);
  EXPECT_EQ(projected.symmetry, "square");
  EXPECT_EQ(projected.order, 4);
  ASSERT_EQ(channels.harmonics.size(), 3);
  EXPECT_EQ(channels.harmonics[2].name, "cos8");
  ASSERT_EQ(projected.targets.size(), 3);
  const RadialTable& cos4 = projected.targets[1].g2;
  // Cubic interpolation errs in the third order of a pixel.
  for (std::size_t i = 0; i < cos4.x.size(); ++i)
    EXPECT_NEAR(cos4.y[i], 0.2 * std::pow(cos4.x[i], 4) * std::exp(-square(cos4.x[i])),
                std::pow(0.04, 3));
}

TEST(Projection, KeepsAKnownShapeEvenIfItIsRound) {
  const auto grids = sampled_plane(
      [](const Vector3& r) { return std::hypot(r.x() / 1.3, r.y() * 1.3) < 1 ? 0 : 1; });
  const auto shape_from = [&](const Matrix& given, const AnisotropyOptions& options) {
    Channels channels;
    channels.shape = given;
    std::vector<std::string> notes;
    project_target(grids, plane_state, options, channels, notes);
    return channels.shape;
  };
  EXPECT_EQ(shape_from({}, {}).size(), 4);
  EXPECT_EQ(shape_from({}, known_square_expansion()).size(), 0);
  const Matrix given = Eigen::Vector2d(1.29, 1 / 1.29).asDiagonal();
  EXPECT_TRUE(shape_from(given, known_square_expansion()) == given);
}

TEST(Projection, FindsATiltedEllipsoidInCoarsePixels) {
  const Eigen::Matrix3d turn =
      Eigen::AngleAxisd(0.5, Vector3(1, 2, 0).normalized()).toRotationMatrix();
  const Eigen::Matrix3d shape = turn * Vector3(1.5, 1, 1 / 1.5).asDiagonal() * turn.transpose();
  const Eigen::Matrix3d inverse = shape.inverse();
  const ExperimentSettings found =
      projected_pixels(pixels(
                           3, 0.08, 40,
                           [&](const Vector3& r) {
                             const double s = (inverse * r).norm();
                             return s < 1 ? 0 : 1 + 0.5 * std::exp(2 - 2 * s);
                           },
                           3),
                       0.2);
  // A tenth of a pixel.
  EXPECT_LT((found.channels.stretch() - shape).cwiseAbs().maxCoeff(), 0.008);
  EXPECT_NEAR(inspect_short_distance(found.targets[0].g2, found.state).hard_core, 1, 0.008);
}

}  // namespace pairinv
