#include "data/flaws/evidence.h"

#include "support.h"

namespace pairinv {
namespace {

constexpr Index offset_rows = 100;
constexpr double row_error = 0.01;
constexpr double prior_width = 0.02;

/// A level offset of all rows, which the data measure to 0.001.
Flaw offset_flaw(Expectation expectation) {
  return {.kind = FlawKind::background,
          .expectation = expectation,
          .shapes = Vector::Ones(offset_rows),
          .width = prior_width};
}

FlawEvidence weigh(const std::vector<Flaw>& flaws, const Vector& excess_of_data,
                   const Matrix& reachable = Vector::LinSpaced(offset_rows, -1, 1)) {
  const Weights weights({Vector::Constant(offset_rows, square(row_error)), Matrix(offset_rows, 0)});
  return weigh_flaws(flaws, weights, -excess_of_data, reachable, 1);
}

double normal_density(double x, double variance) {
  return std::exp(-x * x / variance / 2) / std::sqrt(variance);
}

TEST(FlawEvidence, IsBayessRuleForOneOffset) {
  const double variance = square(row_error) / offset_rows;
  const double shrinkage = square(prior_width) / (square(prior_width) + variance);
  for (const double offset : {0.0, 0.002, 0.003, -0.01}) {
    const FlawEvidence found =
        weigh({offset_flaw(Expectation::usual)}, Vector::Constant(offset_rows, offset));
    const double there = normal_density(offset, variance + square(prior_width));
    const double probability = there / (there + normal_density(offset, variance));
    EXPECT_NEAR(found.estimates[0].probability, probability, 1e-9);
    EXPECT_NEAR(found.estimates[0].value, shrinkage * offset, 1e-12);
    EXPECT_NEAR(found.estimates[0].error, std::sqrt(shrinkage * variance), 1e-12);
    // Under the prior that is handed on, the mean offset is that of both cases together.
    const double handed_on = square(found.columns(0, 0));
    EXPECT_NEAR(handed_on / (handed_on + variance), probability * shrinkage, 1e-9);
  }
}

TEST(FlawEvidence, AFlawThatThePotentialMimicsStaysOpenUnlessItIsRare) {
  const Vector offset = Vector::Constant(offset_rows, 0.01);
  const Matrix mimic = Vector::Ones(offset_rows);
  const FlawEvidence usual = weigh({offset_flaw(Expectation::usual)}, offset, mimic);
  EXPECT_NEAR(usual.estimates[0].probability, 0.5, 0.001);
  EXPECT_NEAR(square(usual.columns(0, 0)), square(prior_width) / 2, 1e-6);
  EXPECT_TRUE(weigh({offset_flaw(Expectation::rare)}, offset, mimic).columns.isZero(0));
  EXPECT_GT(weigh({offset_flaw(Expectation::rare)}, offset).estimates[0].probability, 0.999);
}

TEST(FlawEvidence, ASuspectedFlawIsInTheBandUntilTheDataProveIt) {
  const Vector offset = Vector::Constant(offset_rows, 0.01);
  const FlawEvidence open =
      weigh({offset_flaw(Expectation::suspected)}, offset, Vector::Ones(offset_rows));
  EXPECT_TRUE(open.columns.isZero(0));
  EXPECT_NEAR(square(open.suspicions(0, 0)), square(prior_width) / 2, 1e-12);
  const FlawEvidence proven = weigh({offset_flaw(Expectation::suspected)}, offset);
  EXPECT_NEAR(proven.columns(0, 0), prior_width, 1e-4);
  EXPECT_EQ(proven.suspicions.size(), 0);
}

TEST(FlawEvidence, AWindowCannotSharpen) {
  Flaw window = offset_flaw(Expectation::usual);
  window.is_one_sided = true;
  const auto odds = [&](const Flaw& flaw, double offset) {
    const double probability =
        weigh({flaw}, Vector::Constant(offset_rows, offset)).estimates[0].probability;
    return probability / (1 - probability);
  };
  // Two standard errors either way: the half-normal prior is twice as high on its own side.
  for (const auto& [offset, share] : {std::pair{0.002, 0.9772}, {-0.002, 0.0228}})
    EXPECT_NEAR(odds(window, offset) / odds(offset_flaw(Expectation::usual), offset), 2 * share,
                1e-3);
}

TEST(FlawEvidence, TellsTwoSimilarFlawsApart) {
  Flaw bent = offset_flaw(Expectation::usual);
  bent.is_one_sided = true;
  bent.shapes = Vector::LinSpaced(offset_rows, -1, 1).array().square() + 0.5;
  const FlawEvidence found = weigh({offset_flaw(Expectation::usual), bent}, 0.03 * bent.shapes);
  EXPECT_LT(found.estimates[0].probability, 0.2);
  EXPECT_GT(found.estimates[1].probability, 0.999);
  EXPECT_NEAR(found.estimates[1].value, 0.03, found.estimates[1].error);
}

}  // namespace
}  // namespace pairinv
