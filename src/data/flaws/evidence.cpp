#include "data/flaws/evidence.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "core/geometry.h"

namespace pairinv {
namespace {

/// A rare flaw needs these odds, or a potential that can mimic it would always be in doubt.
constexpr double odds_against_rare = 100;
/// Each flaw is weighed given the others, which settles within so many rounds.
constexpr int rounds = 4;

/// What is left of a Gram matrix once `root` × a standard normal vector is added to its unknowns.
Matrix marginalised(const Matrix& gram, const Matrix& root) {
  const Matrix coupling = product(gram, root);
  Matrix normal = product(Matrix(root.transpose()), coupling);
  normal.diagonal().array() += 1;
  return gram - product(coupling, solve_symmetric(normal, coupling.transpose()));
}

FlawEstimate in_stated_form(const Flaw& flaw, double size, double error, double probability) {
  if (flaw.kind == FlawKind::scale)
    return {flaw.base / (1 - size), flaw.base * error / square(1 - size), probability};
  if (flaw.kind == FlawKind::resolution || flaw.kind == FlawKind::position_error) {
    const double squared = std::max(square(flaw.base) + size, 0.0);
    return {std::sqrt(squared), std::sqrt(squared + error) - std::sqrt(squared), probability};
  }
  return {flaw.base + size, std::hypot(error, flaw.base_error), probability};
}

double probability_of(Expectation expectation, double log_odds) {
  if (expectation == Expectation::certain) return 1;
  if (expectation == Expectation::usual) return 1 / (1 + std::exp(-log_odds));
  return log_odds > std::log(odds_against_rare) ? 1 / (1 + odds_against_rare * std::exp(-log_odds))
                                                : 0;
}

}  // namespace

Matrix prior_columns(std::span<const Flaw> flaws, Index rows) {
  Matrix columns(rows, 0);
  for (const Flaw& flaw : flaws) columns = beside(columns, flaw.width * flaw.shapes);
  return columns;
}

FlawEvidence weigh_flaws(std::span<const Flaw> flaws, const Weights& weights,
                         const Vector& residual, const Matrix& reachable, double precision) {
  const Matrix columns = prior_columns(flaws, residual.size());
  const Index count = columns.cols();
  // The residuals are the last column, so that the scores go through the same steps.
  const Matrix all = weights.gram(beside(reachable, beside(columns, -residual)));
  const Matrix gram =
      marginalised(all, Matrix::Identity(all.rows(), reachable.cols()) / std::sqrt(precision))
          .bottomRightCorner(count + 1, count + 1);

  Matrix root = Matrix::Identity(count + 1, count);
  Matrix suspicions(residual.size(), 0);
  std::vector<FlawEstimate> estimates(flaws.size());
  for (int round = 0; round < rounds; ++round) {
    Index first = 0;
    for (std::size_t j = 0; j < flaws.size(); first += flaws[j++].shapes.cols()) {
      const Flaw& flaw = flaws[j];
      const auto own = Eigen::seqN(first, flaw.shapes.cols());
      root(own, own).setZero();
      const Matrix left = marginalised(gram, root);
      const Eigensystem modes = eigensystem(left(own, own));
      const Eigen::ArrayXd information = modes.values.array().max(0);
      const Eigen::ArrayXd scores = modes.vectors.transpose() * Vector(left(own, count));
      const Eigen::ArrayXd reading = flaw.width * modes.vectors.transpose() * flaw.reading;
      const double size = (reading * scores / (1 + information)).sum();
      const double error = std::sqrt((reading.square() / (1 + information)).sum());
      double log_odds = (scores.square() / (1 + information) - information.log1p()).sum() / 2;
      if (flaw.is_one_sided) log_odds += std::log(std::erfc(-size / error / std::numbers::sqrt2));
      const double probability = probability_of(flaw.expectation, log_odds);
      // The normal prior that gives the same posterior mean as the two cases together.
      root(own, own) =
          modes.vectors *
          (probability / (1 + (1 - probability) * information)).sqrt().matrix().asDiagonal();
      // Its odds stay even: a potential that has followed it is too far off to speak against it.
      if (round + 1 == rounds && flaw.expectation == Expectation::suspected && probability == 0)
        suspicions = beside(suspicions, std::sqrt(0.5) * columns(every, own));
      estimates[j] =
          in_stated_form(flaw, flaw.mean * flaw.reading.sum() + size, error, probability);
    }
  }
  return {product(columns, root.topRows(count)), suspicions, estimates};
}

const char* flaw_name(FlawKind kind) {
  return std::array{"scale",   "background", "resolution", "window",   "small_k",       "k_max",
                    "plateau", "shift",      "density",    "diameter", "position_error"}
      .at(static_cast<std::size_t>(kind));
}

}  // namespace pairinv
