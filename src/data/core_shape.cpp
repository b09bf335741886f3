#include "data/core_shape.h"

#include <Eigen/LU>

#include "core/geometry.h"
#include "core/interpolation.h"

namespace pairinv {
namespace {

/// Where g₂ reaches half of the height that it rises to; 0 if it does not start from nothing.
double half_height(const GridInterpolant& g2, const Vector3& unit) {
  constexpr double steps_per_cell = 8;  // a straight line then joins two steps well
  constexpr double onset = 0.3;  // a g₂ above the ripples of a core and below any contact value
  constexpr double least_cells = 3;  // a smaller core has no shape on this grid
  // In shares of the onset's r: how far out the peak is sought, and where the walk to half of it
  // starts again.
  constexpr double peak_reach = 0.2;
  constexpr double restart = 0.7;
  const double step = g2.resolution() / steps_per_cell;
  const double end = g2.reach(unit);
  double r = 0;
  while (r < end && g2(r * unit) < onset) r += step;
  if (r < least_cells * g2.resolution() || r >= end) return 0;
  double peak = 0;
  for (int i = 0; i * step < peak_reach * r; ++i) peak = std::max(peak, g2((r + i * step) * unit));
  for (r *= restart; g2((r + step) * unit) < peak / 2;) r += step;
  return r + step * (peak / 2 - g2(r * unit)) / (g2((r + step) * unit) - g2(r * unit));
}

/// The Q with r·Qr = 1 on that surface.
std::optional<Matrix> fit_quadric(const GridInterpolant& g2, const Directions& rule) {
  const int d = g2.grid().dimension;
  Matrix design(rule.weights.size(), d * d);
  for (Index i = 0; i < design.rows(); ++i) {
    const Vector point = half_height(g2, rule.units[i]) * rule.units[i].head(d);
    if (point.isZero(0)) return std::nullopt;
    design.row(i) = (point * point.transpose()).reshaped();
  }
  const Vector weights = rule.weights.cwiseSqrt();
  const Matrix solved = solve_least_squares(weights.asDiagonal() * design, weights).reshaped(d, d);
  const Matrix quadric = (solved + solved.transpose()) / 2;
  return cholesky(quadric) ? std::optional(quadric) : std::nullopt;
}

}  // namespace

std::optional<BlurredCore> find_core(const GridInterpolant& g2,
                                     const std::optional<Eigen::Matrix3d>& shape) {
  // The degrees of the rules over directions, high enough to average over the pixels.
  constexpr int degree_2d = 240;
  constexpr int degree_3d = 24;
  constexpr double least_aspect = 1.005;  // pixels and noise deform a round core a little
  // Distances from the surface, in blurs: where g₂ is untouched outside, and empty inside.
  constexpr double clear_blurs = 1.5;
  constexpr double empty_blurs = 2;
  // The range that ln g₂ is fitted over: a share of the size, but several cells at least.
  constexpr double fitted_share = 0.2;
  constexpr double fitted_blurs = 3;
  constexpr Index fitted_points = 24;
  // A jump is complete within a blur on either side, to these shares of the contact value. A soft
  // wall goes on rising, so the contact value counts as at least a share of the peak.
  constexpr double highest_inside = 0.05;
  constexpr double lowest_outside = 0.9;
  constexpr double least_contact_over_peak = 0.7;
  constexpr int diameter_bits = 24;  // seven digits, about all that a minimum gives
  const VectorGrid& grid = g2.grid();
  const int d = grid.dimension;
  const Directions rule = direction_rule(d, d == 2 ? degree_2d : degree_3d);
  const std::optional<Matrix> quadric = fit_quadric(g2, rule);
  if (!quadric) return std::nullopt;

  const Vector axes = eigensystem(*quadric).values.cwiseSqrt().cwiseInverse();
  const double size = std::pow(axes.prod(), 1.0 / d);
  const double aspect = axes[0] / axes[d - 1];
  BlurredCore core{shape.value_or(Eigen::Matrix3d::Identity()), size, 0, {}};
  if (!shape && aspect > least_aspect)
    core.shape.topLeftCorner(d, d) =
        matrix_function(*quadric, [&](double q) { return 1 / std::sqrt(q) / size; });

  // A cell blurs the surface by its depth and, where the surface is oblique, by its width.
  const double blur = std::hypot(g2.resolution() * size / axes[d - 1],
                                 grid.polar ? size * grid.step(1) * (aspect - 1 / aspect) / 2 : 0);
  const RadialFunction mean = [&](double s) {
    double sum = 0;
    for (Index i = 0; i < rule.weights.size(); ++i)
      sum += rule.weights[i] * g2(s * core.shape * rule.units[i]);
    return sum;
  };
  core.clear = size + clear_blurs * blur;
  const Vector beyond =
      Vector::LinSpaced(fitted_points, 0, std::max(fitted_share * size, fitted_blurs * blur));
  const Vector values = (core.clear + beyond.array()).unaryExpr(mean);
  if (!(values.minCoeff() > 0) || mean(size - blur) > highest_inside * values[0] ||
      mean(size + blur) <
          lowest_outside * std::max(values[0], least_contact_over_peak * values.maxCoeff()))
    return std::nullopt;

  Matrix design(beyond.size(), 3);
  design << Vector::Ones(beyond.size()), beyond, beyond.cwiseAbs2();
  core.continuation = solve_least_squares(design, values.array().log());

  // The blur moves pairs but keeps their number, which places the jump within a cell.
  const auto pairs = [&](const RadialFunction& function, double from) {
    double sum = 0;
    constexpr int panels = 12;  // a few to each cell of the blurred jump
    for (int i = 0; i < panels; ++i) {
      const double inner = std::lerp(from, core.clear, static_cast<double>(i) / panels);
      const double outer = inner + (core.clear - from) / panels;
      sum += shell_average(function, d, inner, outer) * shell_volume(d, inner, outer);
    }
    return sum;
  };
  const double counted = pairs(mean, std::max(size - empty_blurs * blur, 0.0));
  core.diameter = minimise_scalar(
      [&](double from) {
        return square(pairs([&](double s) { return core.continued(s); }, from) - counted);
      },
      size - blur, size + blur, diameter_bits);
  return core;
}

}  // namespace pairinv
