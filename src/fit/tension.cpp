#include "fit/tension.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/geometry.h"

namespace pairinv {
namespace {

/// Tension counts once χ² exceeds so many times its mean, plus so many standard deviations. The
/// factor allows for the errors of the Jacobians and of the weights.
constexpr double tension_allowance = 2;
constexpr double tension_deviations = 5;
/// λ is bisected so often within this range of its logarithm, which finds it to 4 %.
constexpr int variance_bisections = 9;
constexpr double variance_log_range = 18;
/// The prior on a difference is tried from 0.3 kT down to 0.0003 kT, in steps of √2.
constexpr int difference_rungs = 20;

/// χ² along the reachable changes.
Quadratic along_reach(const Linearisation& one, const Weights& weights) {
  return {weights.gram(one.reachable), one.reachable.transpose() * Vector(weights(one.residual)),
          Vector::Zero(one.reachable.cols())};
}

/// What a fit gains, and what it would gain from noise.
Tension fitted_gain(const Quadratic& chi2) {
  Matrix normal = chi2.curvature;
  normal.diagonal().array() += reach_precision;
  const Matrix solved = solve_symmetric(normal, beside(chi2.curvature, chi2.slope));
  return {chi2.slope.dot(solved.col(chi2.slope.size())),
          solved.leftCols(chi2.slope.size()).trace()};
}

Tension joint_tension(std::span<const Linearisation> experiments, const std::vector<Vector>& shapes,
                      double variance) {
  Tension tension;
  Quadratic sum = Quadratic::zero(Vector::Zero(experiments.front().reachable.cols()));
  for (std::size_t e = 0; e < experiments.size(); ++e) {
    Covariance noise = experiments[e].noise.total();
    noise.own += variance * shapes[e];
    Weights weights(noise);
    weights.divide(experiments[e].inflation);
    const Quadratic own = along_reach(experiments[e], weights);
    const Tension gain = fitted_gain(own);
    tension = {tension.chi2 + gain.chi2, tension.degrees + gain.degrees};
    sum += own;
  }
  const Tension common = fitted_gain(sum);
  return {tension.chi2 - common.chi2, tension.degrees - common.degrees};
}

}  // namespace

double Tension::deviations() const {
  // Wilson and Hilferty: the cube root of χ² is nearly normal.
  const double count = std::max(degrees, 1.0);
  const double variance = 2 / (9 * count);
  return std::max((std::cbrt(chi2 / count) - 1 + variance) / std::sqrt(variance), 0.0);
}

bool Tension::is_significant() const {
  const double count = std::max(degrees, 1.0);
  return chi2 > tension_allowance * count + tension_deviations * std::sqrt(2 * count);
}

double absorb_tension(std::span<Linearisation> experiments, const std::vector<Vector>& shapes) {
  if (!joint_tension(experiments, shapes, 0).is_significant()) return 0;
  // An experiment's own excess grows as the fit leaves it, and would let the fit leave it further.
  for (Linearisation& one : experiments) one.noise.systematic = one.rows->independent_variance;
  // At this λ the whole misfit has a χ² of 1.
  double misfit = 0;
  for (std::size_t e = 0; e < experiments.size(); ++e)
    misfit += (shapes[e].array() > 0)
                  .select(experiments[e].residual.array().square() / shapes[e].array(), 0)
                  .sum();
  double high = std::log(std::max(misfit, tiny));
  double low = high - variance_log_range;
  for (int i = 0; i < variance_bisections; ++i) {
    const double middle = (low + high) / 2;
    const Tension left = joint_tension(experiments, shapes, std::exp(middle));
    (left.chi2 > std::max(left.degrees, 1.0) ? low : high) = middle;
  }
  const double variance = std::exp((low + high) / 2);
  for (std::size_t e = 0; e < experiments.size(); ++e) {
    experiments[e].noise.systematic += variance * shapes[e];
    experiments[e].weigh();
  }
  return variance;
}

Disagreement disagreement(const Linearisation& first, const Linearisation& second) {
  // Let the first have the common change plus δ, and eliminate the common change.
  const Quadratic one = along_reach(first, first.weights);
  const Quadratic other = along_reach(second, second.weights);
  Matrix normal = one.curvature + other.curvature;
  normal.diagonal().array() += 1;  // it is about 1 kT at most
  const Matrix share = solve_symmetric(normal, one.curvature).transpose();
  const Matrix information = product(share, other.curvature);
  const Eigensystem modes = eigensystem((information + information.transpose()) / 2);
  const Eigen::ArrayXd values = modes.values.array().max(0);
  const Eigen::ArrayXd scores =
      modes.vectors.transpose() * (one.slope - share * (one.slope + other.slope));

  Disagreement found{{(scores.square() / (values + reach_precision)).sum(),
                      (values / (values + reach_precision)).sum()},
                     {}};
  double best = std::numeric_limits<double>::infinity();
  for (int rung = 0; rung <= difference_rungs; ++rung) {
    const double precision = std::ldexp(reach_precision, rung);
    const double cost =
        ((values / precision).log1p() - scores.square() / (values + precision)).sum();
    if (cost >= best) continue;
    best = cost;
    found.difference = -modes.vectors * (scores / (values + precision)).matrix();
  }
  return found;
}

}  // namespace pairinv
