#include "data/flaws/evidence.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/geometry.h"

namespace pairinv {
namespace {

/// A rare flaw needs these odds, or a potential that can mimic it would always be in doubt.
constexpr double odds_against_rare = 100;
/// Each flaw is weighed given the others, which settles within so many rounds.
constexpr int rounds = 4;
/// An unknown width is one of so many, each this share of the one before.
constexpr int width_steps = 12;
constexpr double width_ratio = 0.5;
/// Of the largest width. Errors of g₂ above it stand out in a plot.
constexpr double gross_share = 0.1;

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
  if (flaw.kind == FlawKind::resolution) {
    const double squared = std::max(size, 0.0);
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

/// The share of its width that the data give a flaw, and its odds.
std::pair<double, double> likeliest_width(const Flaw& flaw, const Eigen::ArrayXd& information,
                                          const Eigen::ArrayXd& scores) {
  Vector log_odds(flaw.may_be_smaller ? width_steps : 1);
  for (Index step = 0; step < log_odds.size(); ++step) {
    const double share = std::pow(width_ratio, 2 * step);
    log_odds[step] =
        (share * scores.square() / (1 + share * information) - (share * information).log1p())
            .sum() /
        2;
  }
  Index best = 0;
  const double highest = log_odds.maxCoeff(&best);
  return {std::pow(width_ratio, best), highest - std::log(log_odds.size())};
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
      Eigen::ArrayXd information = modes.values.array().max(0);
      const Eigen::ArrayXd scores = modes.vectors.transpose() * left(own, count);
      const auto [share, log_odds] = likeliest_width(flaw, information, scores);
      information *= square(share);
      const double probability = probability_of(flaw.expectation, log_odds);
      // The normal prior that gives the same posterior mean as the two cases together.
      root(own, own) =
          share * modes.vectors *
          (probability / (1 + (1 - probability) * information)).sqrt().matrix().asDiagonal();
      // Its odds stay even: a potential that has followed it is too far off to speak against it.
      if (round + 1 == rounds && flaw.expectation == Expectation::suspected && probability == 0)
        suspicions = beside(suspicions, std::sqrt(0.5) * columns(Eigen::all, own));
      if (flaw.may_be_smaller) {
        estimates[j] = {share * flaw.width, width_ratio * share * flaw.width, probability,
                        probability > 0 && share > gross_share};
        if (round + 1 == rounds && estimates[j].is_gross)
          suspicions = beside(suspicions, columns(Eigen::all, own));
        continue;
      }
      const Eigen::ArrayXd reading = flaw.width * modes.vectors.transpose() * flaw.reading;
      estimates[j] = in_stated_form(
          flaw, flaw.mean * flaw.reading.sum() + (reading * scores / (1 + information)).sum(),
          std::sqrt((reading.square() / (1 + information)).sum()), probability);
    }
  }
  return {product(columns, root.topRows(count)), suspicions, estimates};
}

const char* flaw_name(FlawKind kind) {
  return std::array{"scale",   "background", "resolution", "window",  "small_k", "k_max",
                    "plateau", "shift",      "distortion", "density", "diameter"}
      .at(static_cast<std::size_t>(kind));
}

}  // namespace pairinv
