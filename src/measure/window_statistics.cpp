#include "measure/window_statistics.h"

#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "core/radial_transform.h"
#include "measure/grids.h"

namespace pairinv {
namespace {

/// Of the shortest side. Few pairs are further apart, and the formula for γ ends at that side.
constexpr double window_reach = 0.75;
constexpr std::size_t window_blocks = 256;
/// g₂ is tapered from this share of its range for the transform.
constexpr double window_taper = 0.5;

/// γ as a mean over directions, for r up to the shortest side.
double shared_volume(const Eigen::Vector3d& sides, int dimension, double r) {
  const auto [a, b, c] = std::array{sides[0], sides[1], sides[2]};
  if (dimension == 1) return a - r;
  if (dimension == 2) return a * b - 2 * r * (a + b) / pi + r * r / pi;
  return a * b * c - r * (a * b + b * c + c * a) / 2 + 2 * r * r * (a + b + c) / (3 * pi) -
         r * r * r / (4 * pi);
}

}  // namespace

WindowStatistics::WindowStatistics(int dimension, const Frame& first, const FrameGrids& grids)
    : dimension_(dimension),
      volume_(FrameGeometry(first, dimension).volume()),
      numbers_(std::ssize(first.species_starts) + 1, window_blocks) {
  if (grids.maps)
    throw InputError("directions are not resolved in an open window; leave out the anisotropy");
  const FrameGeometry geometry(first, dimension);
  grids_ = completed_grids(grids, geometry.state(first.positions.size()),
                           window_reach * geometry.least_width());
  bins_ = whole_bins(grids_.largest_distance, grids_.bin_width);
  shares_ = Vector::NullaryExpr(bins_, [&](Index bin) {
    const double inner = grids_.bin_width * static_cast<double>(bin);
    const double outer = inner + grids_.bin_width;
    return shell_average([&](double r) { return shared_volume(first.window, dimension, r); },
                         dimension, inner, outer) *
           shell_volume(dimension, inner, outer) / square(volume_);
  });
  layout_.species.resize(first.species_starts.size() + 1);
  pairs_.assign(layout_.pairs(), RatioBlocks(bins_, window_blocks));
}

void WindowStatistics::add(const Frame& frame) {
  const FrameGeometry geometry(frame, dimension_);
  const std::vector<Point> points = geometry.points_of(frame);
  const NeighbourGrid grid(geometry, points, bins_ * grids_.bin_width);
  Matrix counts = Matrix::Zero(bins_, layout_.pairs());
  Vector sums = Vector::Zero(layout_.species_count());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const int own = species_of(frame, i);
    grid.around(points[i], i, [&](std::size_t j, const Vector3& gap) {
      ++counts(std::min(static_cast<int>(gap.norm() / grids_.bin_width), bins_ - 1),
               layout_.pair_index(own, species_of(frame, j)));
    });
    ++sums[own];
  }
  for (int pair = 0; pair < layout_.pairs(); ++pair) {
    const auto [a, b] = layout_.species_of(pair);
    pairs_[pair].add(counts.col(pair), sums[a] * sums[b] / (a == b ? 2 : 1) * shares_);
  }
  numbers_.add(sums, Vector::Ones(sums.size()));
  ++frames_;
}

double WindowStatistics::number_factor(int pair) const {
  const auto [a, b] = layout_.species_of(pair);
  const Vector means = numbers();
  return pairs_[pair].weight(0) / shares_[0] * (a == b ? 2 : 1) / static_cast<double>(frames_) /
         (means[a] * means[b]);
}

RadialTable WindowStatistics::pair_correlation(int pair) const {
  const RatioBlocks& blocks = pairs_[pair];
  const Vector g2 = blocks.means(0, bins_);
  const Vector variance = frames_ >= fewest_frames_for_a_spread
                              ? blocks.deviations(0, bins_).variance_of_mean()
                              : Vector(g2.cwiseQuotient(shares_) * shares_[0] / blocks.weight(0));
  return {to_std(grids_.bin_width * Vector::LinSpaced(bins_, 0.5, bins_ - 0.5)),
          to_std(number_factor(pair) * g2), to_std(number_factor(pair) * variance.cwiseSqrt()),
          true};
}

RadialTable WindowStatistics::structure_factor(int pair) const {
  // Closer rows would repeat each other, and longer waves do not fit into the range of g₂.
  const double longest = pi / grids_.largest_distance;
  const double step = std::max(grids_.shell_width, longest / 2);
  const auto rows =
      std::max<Index>(static_cast<Index>((grids_.largest_wavenumber - longest) / step), 0) + 1;
  const Vector k =
      longest + step * Vector::LinSpaced(rows, 0, static_cast<double>(rows - 1)).array();
  const Matrix map =
      state().density * binned_transform(dimension_, grids_.bin_width, bins_, k, window_taper);
  const RadialTable g2 = pair_correlation(pair);
  const Vector variance = frames_ >= fewest_frames_for_a_spread
                              ? pairs_[pair].deviations(0, bins_).mapped(map).variance_of_mean()
                              : Vector(map.cwiseAbs2() * to_vector(g2.error).cwiseAbs2());
  return {to_std(k), to_std(1 + (map * (to_vector(g2.y).array() - 1).matrix()).array()),
          to_std(variance.cwiseSqrt()), false, true};
}

StatePoint WindowStatistics::state() const {
  const double particles = numbers().sum();
  return {dimension_, particles / volume_, 1, static_cast<int>(std::lround(particles))};
}

}  // namespace pairinv
