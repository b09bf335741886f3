#include "measure/frame_statistics.h"

#include <Eigen/LU>
#include <complex>

#include "core/lattice.h"
#include "support.h"

namespace pairinv {
namespace {

Frame ideal_gas(const Eigen::Matrix3d& cell, int dimension, int count, unsigned seed) {
  Frame frame{cell, {}, {}};
  for (const Point& p : random_points({dimension, 1, 1, count}, seed))
    frame.positions.emplace_back(cell * Eigen::Vector3d(p[0], p[1], p[2]) / fixed_point_box);
  return frame;
}

}  // namespace

TEST(FrameStatistics, MatchPlainSumsInATriclinicCell) {
  for (const int d : {2, 3}) {
    Eigen::Matrix3d cell;
    cell << 9, 3, d == 3 ? -2 : 0, 0, 7, d == 3 ? 2.5 : 0, 0, 0, d == 3 ? 12 : 1;
    constexpr int count = 200;
    const Frame frame = ideal_gas(cell, d, count, 1);
    FrameStatistics statistics(d, frame, {0.25, 2, 4, 3.99});
    statistics.add(frame);

    Vector pairs = Vector::Zero(8);
    for_each_lattice_vector(cube_limits(d, 2), [&](const std::array<int, 3>& n) {
      for (const Eigen::Vector3d& a : frame.positions) {
        for (const Eigen::Vector3d& b : frame.positions) {
          const double r = (a - b + cell * Eigen::Vector3d(n[0], n[1], n[2])).norm();
          if (r > 0 && r < 2) ++pairs[static_cast<Index>(4 * r)];
        }
      }
    });
    for (int bin = 0; bin < 8; ++bin) {
      EXPECT_NEAR(statistics.pair_correlation().y[bin],
                  pairs[bin] * cell.determinant() /
                      (count * count * shell_volume(d, bin / 4.0, (bin + 1) / 4.0)),
                  1e-9);
    }

    std::vector<double> intensities;
    for_each_lattice_vector(cube_limits(d, 10), [&](const std::array<int, 3>& n) {
      const Eigen::Vector3d k =
          2 * pi * cell.inverse().transpose() * Eigen::Vector3d(n[0], n[1], n[2]);
      if (k.norm() == 0 || k.norm() > 3.99) return;
      std::complex<double> density;
      for (const Eigen::Vector3d& position : frame.positions)
        density += std::polar(1.0, k.dot(position));
      intensities.push_back(std::norm(density) / count);
    });
    EXPECT_NEAR(statistics.structure_factor().y.at(0), to_vector(intensities).mean(), 1e-5);
  }
}

TEST(FrameStatistics, AnIdealGasInABreathingBoxIsFlatWithinItsErrors) {
  const auto frame = [](unsigned i) {
    return ideal_gas((6 + 0.1 * (i % 5)) * Eigen::Matrix3d::Identity(), 3, 100, i);
  };
  FrameStatistics statistics(3, frame(4), {0.05, 0, 0.1, 8});
  for (unsigned i = 0; i < 700; ++i) statistics.add(frame(i));
  for (const auto& [table, level] :
       {std::pair{statistics.pair_correlation(), 0.99}, {statistics.structure_factor(), 1.0}}) {
    const Vector scores = (to_vector(table.y).array() - level) / to_vector(table.error).array();
    const auto count = static_cast<double>(scores.size());
    EXPECT_NEAR(scores.squaredNorm() / count, 1, 4 * std::sqrt(2 / count));
  }
}

}  // namespace pairinv
