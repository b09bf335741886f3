#include "measure/higher_order.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/random.h"

namespace pairinv {
namespace {

// In spacings, by dimension.
/// An ideal gas has a larger hole with a chance below 10⁻³.
constexpr std::array largest_hole{4.0, 2.0, 1.5};
/// The balls of the cumulants hold up to some fifty particles.
constexpr std::array largest_ball{10.0, 4.0, 2.5};
constexpr double hole_step = 0.02;
constexpr double ball_steps = 25;
/// The first minimum of g₂ in a liquid.
constexpr double usual_neighbour_distance = 1.4;
/// Of the least width. It leaves a cell room to shrink, and a window room for the balls.
constexpr double largest_width_share = 0.4;
constexpr Index angle_bins = 45;
/// Large balls overlap, so there are fewer of them than particles by this factor.
constexpr std::size_t particles_per_ball = 4;
constexpr std::size_t higher_order_blocks = 128;
/// A row is compared if one of its values is so many errors above 0: rarer events are not normal.
constexpr double least_compared_value = 4;
constexpr std::size_t all_points = std::numeric_limits<std::size_t>::max();

RadialTable ratio_table(const RatioBlocks& blocks, const Vector& arguments, double factor) {
  Index rows = arguments.size();
  while (rows > 0 && blocks.weight(rows - 1) == 0) --rows;
  return {to_std(arguments.head(rows)), to_std(factor * blocks.means(0, rows)),
          to_std(factor * blocks.deviations(0, rows).variance_of_mean().cwiseSqrt())};
}

}  // namespace

HigherOrderEstimator::HigherOrderEstimator(int dimension, const Frame& first, double spacing,
                                           double neighbour_distance)
    : dimension_(dimension),
      spacing_(spacing > 0
                   ? spacing
                   : FrameGeometry(first, dimension).state(first.positions.size()).spacing()),
      neighbour_distance_(neighbour_distance > 0 ? neighbour_distance
                                                 : usual_neighbour_distance * spacing_),
      near_{round_length(hole_step * spacing_), 0},
      balls_{round_length(largest_ball.at(dimension - 1) * spacing_ / ball_steps), 0},
      holes_(0, 0),
      neighbours_(0, 0),
      angles_(angle_bins, higher_order_blocks),
      numbers_(0, 0),
      particles_(first.is_open() ? 0 : static_cast<int>(first.positions.size())) {
  const double room = largest_width_share * FrameGeometry(first, dimension).least_width();
  neighbour_distance_ = std::min(neighbour_distance_, room);
  near_.size =
      static_cast<Index>(std::min(largest_hole.at(dimension - 1) * spacing_, room) / near_.step);
  balls_.size =
      static_cast<Index>(std::min(largest_ball.at(dimension - 1) * spacing_, room) / balls_.step);
  holes_ = neighbours_ = RatioBlocks(near_.size, higher_order_blocks);
  numbers_ = RatioBlocks(4 * balls_.size, higher_order_blocks);
}

void HigherOrderEstimator::add(const Frame& frame) {
  const FrameGeometry geometry(frame, dimension_);
  const std::vector<Point> points = geometry.points_of(frame);
  RandomStream random({.task = static_cast<std::uint64_t>(frames_++)});
  // Their number must not follow that of the particles, or fuller frames would count more.
  std::vector<Point> centres(
      static_cast<std::size_t>(geometry.volume() / std::pow(spacing_, dimension_)) +
      particles_per_ball);
  for (Point& centre : centres)
    centre = geometry.place({random.word(), random.word(), random.word()});
  const NeighbourGrid grid(
      geometry, points,
      std::max(near_.step * static_cast<double>(near_.size), neighbour_distance_));
  add_holes(geometry, grid, centres);
  add_neighbours(geometry, grid, points);
  add_numbers(geometry, points, std::span(centres).first(centres.size() / particles_per_ball));
}

void HigherOrderEstimator::add_holes(const FrameGeometry& geometry, const NeighbourGrid& grid,
                                     std::span<const Point> centres) {
  Vector empty = Vector::Zero(near_.size);
  Vector tried = empty;
  for (const Point& centre : centres) {
    double nearest = std::numeric_limits<double>::infinity();
    grid.around(centre, all_points, [&](std::size_t, const Eigen::Vector3d& gap) {
      nearest = std::min(nearest, gap.squaredNorm());
    });
    const double room = geometry.room_around(centre);
    empty.head(near_.within(std::min(std::sqrt(nearest), room))).array() += 1;
    tried.head(near_.within(room)).array() += 1;
  }
  holes_.add(empty, tried);
}

void HigherOrderEstimator::add_neighbours(const FrameGeometry& geometry, const NeighbourGrid& grid,
                                          std::span<const Point> points) {
  Vector found = Vector::Zero(near_.size);
  Vector tried = found;
  Vector angles = Vector::Zero(angle_bins);
  std::vector<Eigen::Vector3d> directions;
  for (std::size_t i = 0; i < points.size(); ++i) {
    double nearest = std::numeric_limits<double>::infinity();
    directions.clear();
    grid.around(points[i], all_points, [&](std::size_t j, const Eigen::Vector3d& gap) {
      if (j == i) return;
      const double distance = gap.norm();
      nearest = std::min(nearest, distance);
      if (distance < neighbour_distance_ && distance > 0) directions.emplace_back(gap / distance);
    });
    const double room = geometry.room_around(points[i]);
    if (near_.within(nearest) < near_.within(room)) ++found[near_.within(nearest)];
    tried.head(near_.within(room)).array() += 1;
    for (std::size_t j = 0; room > neighbour_distance_ && j < directions.size(); ++j) {
      for (std::size_t k = 0; k < j; ++k) {
        const double angle = std::acos(std::clamp(directions[j].dot(directions[k]), -1.0, 1.0));
        ++angles[std::min(static_cast<Index>(angle / pi * angle_bins), angle_bins - 1)];
      }
    }
  }
  neighbours_.add(found, tried);
  angles_.add(angles, Vector::Constant(angle_bins, angles.sum()));
}

void HigherOrderEstimator::add_numbers(const FrameGeometry& geometry,
                                       const std::vector<Point>& points,
                                       std::span<const Point> centres) {
  const Vector radii = balls_.ends();
  const NeighbourGrid grid(geometry, points, balls_.step * static_cast<double>(balls_.size));
  // Powers of the excess over the usual number, which keeps the cumulants from cancelling.
  const Vector usual =
      radii.unaryExpr([&](double r) { return ball_volume(dimension_, r / spacing_); });
  Matrix powers = Matrix::Zero(4, balls_.size);
  Matrix tried = powers;
  Vector shells(balls_.size + 1);
  for (const Point& centre : centres) {
    shells.setZero();
    grid.around(centre, all_points, [&](std::size_t, const Eigen::Vector3d& gap) {
      ++shells[balls_.within(gap.norm())];
    });
    double number = 0;
    for (Index ball = 0; ball < balls_.within(geometry.room_around(centre)); ++ball) {
      const double x = (number += shells[ball]) - usual[ball];
      powers.col(ball) += Eigen::Vector4d(x, x * x, x * x * x, x * x * x * x);
      tried.col(ball).array() += 1;
    }
  }
  numbers_.add(powers.reshaped(), tried.reshaped());
}

std::array<RadialTable, 3> HigherOrderEstimator::cumulants() const {
  std::array<RadialTable, 3> tables;
  for (Index ball = 0; ball < balls_.size && numbers_.weight(4 * ball) > 0; ++ball) {
    const Vector m = numbers_.means(4 * ball, 4);
    const auto [a, b, c, d] = std::array{m[0], m[1], m[2], m[3]};
    const Eigen::Vector3d values(b - a * a, c - 3 * a * b + 2 * a * a * a,
                                 d - 4 * a * c - 3 * b * b + 12 * a * a * b - 6 * a * a * a * a);
    Matrix slopes(3, 4);
    slopes.row(0) << -2 * a, 1, 0, 0;
    slopes.row(1) << 6 * a * a - 3 * b, -3 * a, 1, 0;
    slopes.row(2) << 24 * a * b - 4 * c - 24 * a * a * a, 12 * a * a - 6 * b, -4 * a, 1;
    const Vector errors =
        numbers_.deviations(4 * ball, 4).mapped(slopes).variance_of_mean().cwiseSqrt();
    for (Index order = 0; order < 3; ++order) {
      RadialTable& table = tables.at(order);
      table.x.push_back(balls_.step * static_cast<double>(ball + 1));
      table.y.push_back(values[order]);
      table.error.push_back(errors[order]);
    }
  }
  return tables;
}

HigherOrder HigherOrderEstimator::result() const {
  constexpr double degrees = 180.0 / angle_bins;
  return {ratio_table(holes_, near_.ends(), 1),
          ratio_table(neighbours_, near_.ends().array() - near_.step / 2, 1 / near_.step),
          dimension_ == 1
              ? RadialTable()
              : ratio_table(angles_, Vector::LinSpaced(angle_bins, degrees / 2, 180 - degrees / 2),
                            1 / degrees),
          cumulants(),
          neighbour_distance_,
          frames_,
          particles_};
}

Difference largest_difference(const RadialTable& first, const RadialTable& second, double floor) {
  Difference largest;
  double deviations = 0;
  double compared = 0;
  for (std::size_t i = 0; i < std::min(first.x.size(), second.x.size()); ++i) {
    const double size = std::max(std::abs(first.y[i]), std::abs(second.y[i]));
    const double error = std::hypot(first.error[i], second.error[i], floor * size);
    if (!(error > 0 && size > least_compared_value * error)) continue;
    ++compared;
    const double gap = first.y[i] - second.y[i];
    if (std::abs(gap) <= deviations * error) continue;
    deviations = std::abs(gap) / error;
    largest = {gap, first.x[i]};
  }
  // The tail of a normal variable falls as exp(-z²/2), and any of the rows might have stood out.
  largest.significance =
      std::sqrt(std::max(square(deviations) - 2 * std::log(std::max(compared, 1.0)), 0.0));
  return largest;
}

}  // namespace pairinv
