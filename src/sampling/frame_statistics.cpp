#include "sampling/frame_statistics.h"

#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "potential/ewald.h"
#include "sampling/pair_histogram.h"
#include "sampling/structure_factor.h"
#include "statistics/block_series.h"
#include "statistics/grids.h"

namespace pairinv {
namespace {

/// Axes beyond the dimension get unit vectors, so that determinants and inverses hold for all.
Eigen::Matrix3d padded_cell(const Frame& frame, int dimension) {
  Eigen::Matrix3d cell = Eigen::Matrix3d::Identity();
  cell.topLeftCorner(dimension, dimension) = frame.cell.topLeftCorner(dimension, dimension);
  return cell;
}

/// The distances between opposite faces.
Eigen::Vector3d widths(const Eigen::Matrix3d& cell) {
  return cell.inverse().rowwise().norm().cwiseInverse();
}

StatePoint state_of(const Eigen::Matrix3d& cell, std::size_t particles, int dimension) {
  return {dimension, static_cast<double>(particles) / std::abs(cell.determinant()), 1,
          static_cast<int>(particles)};
}

bool is_cube(const Eigen::Matrix3d& cell, int dimension) {
  return cell.topLeftCorner(dimension, dimension)
      .isApprox(cell(0, 0) * Matrix::Identity(dimension, dimension), 1e-12);
}

/// No wavevector up to `wavenumber` has a longer index vector.
int index_limit(const Eigen::Matrix3d& cell, int dimension, double wavenumber) {
  const Matrix sides = cell.topLeftCorner(dimension, dimension);
  const double stretch = std::sqrt(eigensystem(sides.transpose() * sides).values.maxCoeff());
  return static_cast<int>(std::min(wavenumber * stretch / (2 * pi) + 1, 1e9));
}

/// Calls visit(distance) once for each pair closer than `range`, at most half the least width.
template <class Visit>
void for_each_pair(const Eigen::Matrix3d& cell, int dimension, const std::vector<Point>& points,
                   double range, const Visit& visit) {
  std::array<int, 3> cells{1, 1, 1};
  std::array<int, 3> reach{};
  const double most_cells = std::pow(points.size(), 1.0 / dimension);
  for (int axis = 0; axis < dimension; ++axis) {
    const auto fitting = static_cast<int>(std::min(widths(cell)[axis] / range, most_cells));
    cells.at(axis) = fitting >= 3 ? fitting : 1;
    reach.at(axis) = fitting >= 3 ? 1 : 0;
  }
  const auto cell_of = [&](const Point& point, const std::array<int, 3>& offset) {
    std::size_t index = 0;
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const auto own = static_cast<int>((std::uint64_t{point[axis]} * cells[axis]) >> 32U);
      index = index * cells[axis] + (own + offset[axis] + cells[axis]) % cells[axis];
    }
    return index;
  };
  const Eigen::Matrix3d unit = cell / fixed_point_box;
  std::vector<std::vector<Point>> earlier(cells[0] * cells[1] * cells[2]);
  for (const Point& a : points) {
    for_each_lattice_vector(reach, [&](const std::array<int, 3>& offset) {
      for (const Point& b : earlier[cell_of(a, offset)]) {
        const Eigen::Vector3d gap(static_cast<std::int32_t>(a[0] - b[0]),
                                  static_cast<std::int32_t>(a[1] - b[1]),
                                  static_cast<std::int32_t>(a[2] - b[2]));
        const double squared = (unit * gap).squaredNorm();
        if (squared < range * range) visit(std::sqrt(squared));
      }
    });
    earlier[cell_of(a, {})].push_back(a);
  }
}

}  // namespace

FrameStatistics::FrameStatistics(int dimension, const Frame& first, FrameGrids grids)
    : dimension_(dimension), grids_(grids) {
  const Eigen::Matrix3d cell = padded_cell(first, dimension);
  const StatePoint state = state_of(cell, first.positions.size(), dimension);
  const auto fill = [](double& value, double usual) { value = value > 0 ? value : usual; };
  fill(grids_.bin_width, round_length(0.02 * state.spacing()));
  fill(grids_.largest_distance, default_largest_distance(state));
  fill(grids_.shell_width, 0.06 / state.spacing());
  fill(grids_.largest_wavenumber, default_largest_wavenumber(state));
  const double range =
      std::min(grids_.largest_distance, widths(cell).head(dimension).minCoeff() / 2);
  if (range / grids_.bin_width > most_bins || range / grids_.bin_width < 4 ||
      grids_.largest_wavenumber / grids_.shell_width > most_bins) {
    throw InputError(fmt::format(
        "there must be 4 to {0} bins and at most {0} shells; change their width", most_bins));
  }
  bins_ = whole_bins(range, grids_.bin_width);
  shells_ = static_cast<int>(grids_.largest_wavenumber / grids_.shell_width) + 1;
  wavenumber_sums_ = Vector::Zero(shells_);
}

FrameStatistics::Block& FrameStatistics::open_block() {
  constexpr std::size_t most_blocks = 256;
  if (frames_ % frames_a_block_ != 0) return blocks_.back();
  if (blocks_.size() == most_blocks) {
    for (std::size_t i = 0; i < most_blocks / 2; ++i) {
      blocks_[i] = {blocks_[2 * i].sums + blocks_[2 * i + 1].sums,
                    blocks_[2 * i].weights + blocks_[2 * i + 1].weights};
    }
    blocks_.resize(most_blocks / 2);
    frames_a_block_ *= 2;
  }
  blocks_.push_back({Vector::Zero(bins_ + shells_), Vector::Zero(bins_ + shells_)});
  return blocks_.back();
}

void FrameStatistics::add(const Frame& frame) {
  const Eigen::Matrix3d cell = padded_cell(frame, dimension_);
  const Eigen::Matrix3d inverse = cell.inverse();
  std::vector<Point> points(frame.positions.size());
  for (std::size_t i = 0; i < points.size(); ++i) {
    const Eigen::Vector3d fraction = inverse * frame.positions[i];
    for (int axis = 0; axis < std::min(dimension_, 3); ++axis) {
      points[i].at(axis) = static_cast<std::uint32_t>(
          std::llround((fraction[axis] - std::floor(fraction[axis])) * fixed_point_box));
    }
  }
  Block& block = open_block();
  add_pairs(cell, points, block);
  add_modes(cell, points, block);
  ++frames_;
  particle_sum_ += static_cast<double>(points.size());
  volume_sum_ += std::abs(cell.determinant());
}

void FrameStatistics::add_pairs(const Eigen::Matrix3d& cell, const std::vector<Point>& points,
                                Block& block) const {
  const StatePoint state = state_of(cell, points.size(), dimension_);
  const double width = grids_.bin_width;
  const int bins =
      whole_bins(std::min(widths(cell).head(dimension_).minCoeff() / 2, bins_ * width), width);
  if (bins == 0) return;
  const PairHistogram histogram(state, {width, bins, {}});
  block.weights.head(bins) += histogram.ideal_pairs();
  if (is_cube(cell, dimension_)) {
    block.sums.head(bins) += histogram.measure(points).cwiseProduct(histogram.ideal_pairs());
    return;
  }
  for_each_pair(cell, dimension_, points, bins * width, [&](double distance) {
    ++block.sums[std::min(static_cast<int>(distance / width), bins - 1)];
  });
}

void FrameStatistics::add_modes(const Eigen::Matrix3d& cell, const std::vector<Point>& points,
                                Block& block) {
  const int limit = index_limit(cell, dimension_, grids_.largest_wavenumber);
  if (ball_volume(dimension_, limit) > most_wavevectors(dimension_)) {
    throw InputError(
        fmt::format("this cell has more wavevectors than the limit of {:.0g}; lower k_max",
                    most_wavevectors(dimension_)));
  }
  const Eigen::Matrix3d reciprocal = 2 * pi * cell.inverse().transpose();
  const auto particles = static_cast<double>(points.size());
  visit_density_modes(dimension_, limit, points,
                      [&](const std::array<int, 3>& n, double intensity, int count) {
                        const double k = (reciprocal * Eigen::Vector3d(n[0], n[1], n[2])).norm();
                        if (k == 0 || k > grids_.largest_wavenumber) return;
                        const auto shell = static_cast<Index>(k / grids_.shell_width);
                        block.sums[bins_ + shell] += count * intensity / particles;
                        block.weights[bins_ + shell] += count;
                        wavenumber_sums_[shell] += count * k;
                      });
}

Vector FrameStatistics::total_weights() const {
  Vector weights = Vector::Zero(bins_ + shells_);
  for (const Block& block : blocks_) weights += block.weights;
  return weights;
}

RadialTable FrameStatistics::table(Index first, const Vector& arguments) const {
  const Vector weights = total_weights();
  RadialTable table;
  table.averaged = true;
  for (Index row = first; row < first + arguments.size(); ++row) {
    if (weights[row] == 0) continue;
    double mean = 0;
    for (const Block& block : blocks_) mean += block.sums[row] / weights[row];
    BlockSeries deviations{Matrix(1, blocks_.size())};
    for (Index b = 0; b < deviations.blocks.cols(); ++b) {
      deviations.blocks(0, b) = (blocks_[b].sums[row] - mean * blocks_[b].weights[row]) *
                                static_cast<double>(blocks_.size()) / weights[row];
    }
    // Pairs are Poisson counts; each pair of modes ±k is exponential about S.
    const double counting = (row < bins_ ? mean : 2 * square(mean)) / weights[row];
    table.x.push_back(arguments[row - first]);
    table.y.push_back(mean);
    // A shell that only a few frames of a varying cell reach has no spread to show.
    const bool measured = errors_are_measured() && weights[row] >= static_cast<double>(frames_);
    table.error.push_back(std::sqrt(measured ? deviations.variance_of_mean()[0] : counting));
  }
  return table;
}

RadialTable FrameStatistics::pair_correlation() const {
  return table(0, grids_.bin_width * Vector::LinSpaced(bins_, 0.5, bins_ - 0.5));
}

RadialTable FrameStatistics::structure_factor() const {
  return table(bins_, wavenumber_sums_.cwiseQuotient(total_weights().tail(shells_)));
}

StatePoint FrameStatistics::state() const {
  return {dimension_, particle_sum_ / volume_sum_, 1,
          static_cast<int>(std::lround(particle_sum_ / static_cast<double>(frames_)))};
}

}  // namespace pairinv
