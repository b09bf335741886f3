#include "data/core_shape.h"

#include <Eigen/LU>

#include "core/geometry.h"
#include "core/interpolation.h"

namespace pairinv {
namespace {

/// Where g₂ reaches half of the height that it rises to; 0 if it does not start from nothing.
double half_height(const GridInterpolant& g2, const Vector3& unit) {
  const double step = g2.resolution() / 8;
  const double end = g2.reach(unit);
  double r = 0;
  while (r < end && g2(r * unit) < 0.3) r += step;
  if (r < 3 * g2.resolution() || r >= end) return 0;
  double peak = 0;
  for (int i = 0; i * step < 0.2 * r; ++i) peak = std::max(peak, g2((r + i * step) * unit));
  for (r *= 0.7; g2((r + step) * unit) < peak / 2;) r += step;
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
  const VectorGrid& grid = g2.grid();
  const int d = grid.dimension;
  const Directions rule = direction_rule(d, d == 2 ? 240 : 24);
  const std::optional<Matrix> quadric = fit_quadric(g2, rule);
  if (!quadric) return std::nullopt;

  const Vector axes = eigensystem(*quadric).values.cwiseSqrt().cwiseInverse();
  const double size = std::pow(axes.prod(), 1.0 / d);
  const double aspect = axes[0] / axes[d - 1];
  BlurredCore core{shape.value_or(Eigen::Matrix3d::Identity()), size, 0, {}};
  if (!shape && aspect > 1.005)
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
  core.clear = size + 1.5 * blur;
  const Vector beyond = Vector::LinSpaced(24, 0, std::max(0.2 * size, 3 * blur));
  const Vector values = (core.clear + beyond.array()).unaryExpr(mean);
  if (!(values.minCoeff() > 0) || mean(size - blur) > 0.05 * values[0] ||
      mean(size + blur) < 0.9 * std::max(values[0], 0.7 * values.maxCoeff()))
    return std::nullopt;

  Matrix design(beyond.size(), 3);
  design << Vector::Ones(beyond.size()), beyond, beyond.cwiseAbs2();
  core.continuation = solve_least_squares(design, values.array().log());

  // The blur moves pairs but keeps their number, which places the jump within a cell.
  const auto pairs = [&](const RadialFunction& function, double from) {
    double sum = 0;
    constexpr int panels = 12;
    for (int i = 0; i < panels; ++i) {
      const double inner = std::lerp(from, core.clear, static_cast<double>(i) / panels);
      const double outer = inner + (core.clear - from) / panels;
      sum += shell_average(function, d, inner, outer) * shell_volume(d, inner, outer);
    }
    return sum;
  };
  const double counted = pairs(mean, std::max(size - 2 * blur, 0.0));
  core.diameter = minimise_scalar(
      [&](double from) {
        return square(pairs([&](double s) { return core.continued(s); }, from) - counted);
      },
      size - blur, size + blur, 24);
  return core;
}

}  // namespace pairinv
