#include "data/flaws/position_error.h"

#include <algorithm>
#include <cmath>

namespace pairinv {
namespace {

/// The kernel ends after so many of its widths.
constexpr double kernel_reach = 6;
/// The wall is fitted from this share of the distance at which g₂ rises to 1/2, up to this share of
/// the way beyond it: the top of the first peak.
constexpr double wall_from = 0.55;
constexpr double wall_to = 1.2;
/// The model has so many points in each bin, enough for a hard core.
constexpr int points_per_bin = 6;
/// g₂ has a wall if it is below this at the start of that range.
constexpr double empty_wall = 0.01;
/// The model may miss g₂ by this share, and a bin without pairs has this error.
constexpr double wall_model_error = 0.01;
constexpr double empty_bin_error = 2e-4;
/// In units of the rise: the σ that are tried, in even steps.
constexpr double largest_position_error = 0.12;
constexpr int position_error_steps = 48;
/// The rise of χ² that counts as one standard error, because the wall need not be a power. A σ that
/// gains so much is used: a potential that has softened in its place is too far off to show it.
constexpr double unit_chi2 = 4;
/// If none does, σ may hide up to so many standard errors.
constexpr double hidden_deviations = 3;
/// The form of the wall is a guess, so σ is never known better than to this share.
constexpr double least_relative_error = 0.15;

/// The weights of whole steps that add up to 1 and have this variance, in steps squared.
Vector gaussian_weights(double variance) {
  const auto reach = static_cast<Index>(std::ceil(kernel_reach * std::sqrt(variance))) + 1;
  const Eigen::ArrayXd squares = Vector::LinSpaced(2 * reach + 1, -reach, reach).array().square();
  const auto weights = [&](double width) -> Vector {
    const Vector raw = (-squares / (2 * square(width))).exp();
    return raw / raw.sum();
  };
  // A Gaussian that is narrower than a step has less variance on the steps than it should.
  constexpr double narrowest = 0.05;
  constexpr int bits = 24;
  return weights(minimise_scalar(
      [&](double width) {
        return square(std::log(weights(width).dot(squares.matrix()) / variance));
      },
      std::max(std::sqrt(variance), narrowest), std::sqrt(variance) + 1, bits));
}

/// On the points `r`, which are evenly spaced. r^((d-1)/2) g₂ is smoothed as on a line.
Matrix blur_on(const Vector& r, int dimension, double position_error) {
  const Index count = r.size();
  if (position_error == 0 || count < 2) return Matrix::Identity(count, count);
  const Vector weights = gaussian_weights(2 * square(position_error / (r[1] - r[0])));
  const Index reach = weights.size() / 2;
  Matrix blur = Matrix::Zero(count, count);
  for (Index i = 0; i < count; ++i) {
    for (Index j = std::max<Index>(i - reach, 0); j < std::min(i + reach + 1, count); ++j)
      blur(i, j) = weights[j - i + reach] * std::pow(r[j], (dimension - 1) / 2.0);
    blur.row(i) /= blur.row(i).sum();
  }
  return blur;
}

}  // namespace

Matrix position_blur(int dimension, double bin_width, int bins, double position_error) {
  return blur_on(bin_width * Vector::LinSpaced(bins, 0.5, bins - 0.5), dimension, position_error);
}

SparseMatrix position_blur(int dimension, const MeasurementPlan& plan, double position_error) {
  const Matrix blur = position_blur(dimension, plan.bin_width, plan.bins, position_error);
  std::vector<Eigen::SparseVector<double>> rows(plan.rows(),
                                                Eigen::SparseVector<double>(plan.rows()));
  for (int row = 0; row < plan.rows(); ++row) rows[row].insert(row) = 1;
  for (int c = 0; c < plan.channels.size(); ++c) {
    for (int bin = 0; bin < plan.bins; ++bin) {
      Vector row = Vector::Zero(plan.rows());
      row.segment(plan.bin_row(0, c), plan.bins) = blur.row(bin);
      rows[plan.bin_row(bin, c)] = row.sparseView();
    }
  }
  return from_rows(rows, plan.rows());
}

std::optional<Stated> estimate_position_error(const RadialTable& g2, int dimension) {
  const auto rising = std::ranges::find_if(g2.y, [](double value) { return value > rise_height; });
  if (rising == g2.y.end()) return std::nullopt;
  const double rise = g2.x[rising - g2.y.begin()];
  const Vector all = to_vector(g2.x);
  const Index first = (all.array() < wall_from * rise).count();
  const Index rows = (all.array() < wall_to * rise).count() - first;
  constexpr Index fewest_rows = 12;
  if (rows < fewest_rows || g2.y[first] > empty_wall) return std::nullopt;
  const Vector data = to_vector(g2.y).segment(first, rows);
  const Vector precision = Vector::NullaryExpr(rows, [&](Index i) {
    return 1 / std::hypot(g2.error_at(all[first + i]), wall_model_error * data[i], empty_bin_error);
  });

  // The model goes on beyond the rows, because the blur reaches there.
  const Index points = 2 * rows * points_per_bin;
  const double step = g2.spacing() / points_per_bin;
  const Vector r =
      all[first] - g2.spacing() / 2 + step * Vector::LinSpaced(points, 0.5, points - 0.5).array();
  const Eigen::ArrayXd x = r / rise;
  const Eigen::ArrayXd beyond = x.min(wall_to + largest_position_error) - 1;
  Matrix binning = Matrix::Zero(rows, points);
  for (Index i = 0; i < rows; ++i)
    binning.row(i).segment(i * points_per_bin, points_per_bin).setConstant(1.0 / points_per_bin);

  // ln g₂ = -(a/r)ⁿ + a parabola; the parameters are 10 ln a, ln(n/12) and its three coefficients.
  constexpr double highest_log = 5;
  constexpr double steepest = 3;  // n is then 240
  Vector shape = Vector::Zero(5);
  Vector chi2(position_error_steps + 1);
  const double unit = largest_position_error * rise / position_error_steps;
  for (Index tried = 0; tried < chi2.size(); ++tried) {
    const Matrix map = precision.asDiagonal() *
                       product(binning, blur_on(r, dimension, unit * static_cast<double>(tried)));
    const auto residuals = [&](const Vector& p) -> Vector {
      const Eigen::ArrayXd wall =
          (std::exp(p[0] / 10) / x).pow(12 * std::exp(std::min(p[1], steepest)));
      const Vector model =
          (p[2] + beyond * (10 * p[3] + 30 * p[4] * beyond) - wall).min(highest_log).exp();
      return stack(map * model - precision.cwiseProduct(data), p);
    };
    constexpr int evaluations = 60;
    shape = minimise_squares({rows + shape.size(), residuals, difference_jacobian(residuals)},
                             shape, evaluations);
    chi2[tried] = residuals(shape).squaredNorm();
  }
  Index best = 0;
  const double scale = unit_chi2 * std::max(chi2.minCoeff(&best) / static_cast<double>(rows), 1.0);
  const Eigen::ArrayXd rises = (chi2.array() - chi2[best]) / scale;
  const auto within = [&](double deviations) {
    return unit * static_cast<double>((rises < square(deviations)).count());
  };
  if (rises[0] < 1) return Stated{0, within(hidden_deviations)};
  const double value = unit * static_cast<double>(best);
  // The last keeps σ² = 0 no further away than χ² says.
  return Stated{value, std::max({within(1) / 2, least_relative_error * value,
                                 value / (2 * std::sqrt(rises[0]))})};
}

}  // namespace pairinv
