#include "posterior/nuisances.h"

#include <utility>
#include "posterior/gibbs.h"
#include "support.h"

namespace pairinv {
namespace {

/// Of a flaw whose θ is measured as this, to within 0.05.
double chance_of(Expectation expectation, Spread spread, double measured) {
  const Block block =
      flaw_block({.expectation = expectation, .shapes = Matrix(1, 1), .spread = spread}, 0);
  RandomStream random({1});
  const Average found = average_of(
      {{Matrix::Constant(1, 1, 400), Vector::Zero(1), Vector::Constant(1, measured)}, {block}},
      {400, 400}, 0, random);
  return (found.probabilities[0] * block.heights.cwiseSign()).sum();
}

double normal_density(double x, double variance) {
  return std::exp(-x * x / variance / 2) / std::sqrt(variance);
}

}  // namespace

TEST(Nuisances, AFlawHasTheProbabilityOfBayessRule) {
  const double noise = square(0.05);
  for (const double measured : {0.0, 0.1, 0.15, -0.5}) {
    const double ratio =
        (normal_density(measured, noise + 1) + normal_density(measured, noise + 0.09)) / 2 /
        normal_density(measured, noise);
    EXPECT_NEAR(chance_of(Expectation::usual, Spread::normal, measured), ratio / (ratio + 1), 1e-9);
    EXPECT_NEAR(chance_of(Expectation::rare, Spread::normal, measured), ratio / (ratio + 99), 1e-9);
    EXPECT_EQ(chance_of(Expectation::certain, Spread::normal, measured), 1);
  }
}

TEST(Nuisances, AWindowDoesNotSharpen) {
  EXPECT_GT(chance_of(Expectation::usual, Spread::positive, 0.3), 0.99);
  EXPECT_LT(chance_of(Expectation::usual, Spread::positive, -0.15), 0.01);
  EXPECT_GT(chance_of(Expectation::usual, Spread::normal, -0.15), 0.5);
}

TEST(Nuisances, ANeutralFlawMovesTheProfileAndLeavesItsPriorAlone) {
  const Vector neutral{{3, -1}};
  const Flaw labels{.shapes = Matrix(1, 1),
                    .width = 0.5,
                    .neutral = neutral,
                    .spread = Spread::plus_or_minus_one};
  RandomStream random({1});
  double chance = flaw_block(labels, 3).log_height_priors.array().exp().sum();
  for (double side = -1; const Block& rival : rival_blocks(labels, 3)) {
    const Vector x = draw_from_prior(rival, random);
    ASSERT_EQ(x.size(), 4);
    EXPECT_NEAR(x[3], std::exchange(side, 1), 0.4);
    EXPECT_LT((x.head(2) + 0.5 * x[3] * neutral).norm() + std::abs(x[2]), 1e-12);
    chance += std::exp(rival.log_prior());
  }
  EXPECT_NEAR(chance, 1, 1e-12);
}

}  // namespace pairinv
