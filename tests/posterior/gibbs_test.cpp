#include "posterior/gibbs.h"

#include "posterior/observing.h"

namespace pairinv {
namespace {

/// Two blocks that overlap, with six choices each, and one without any.
std::vector<Block> overlapping_blocks(std::mt19937& random) {
  std::vector<Block> blocks;
  for (const Index first : {0, 2}) {
    Block& block =
        blocks.emplace_back(Block{first, 4, {}, Vector{{0, 0.5, 2}}, Vector{{0, -1, -0.5}}});
    for (const double log_prior : {0.0, -0.7})
      block.shapes.push_back(
          {normal_vector(3, random) / 2, normal_matrix(4, 2, random), log_prior});
  }
  blocks.push_back({1, 4, {{normal_vector(3, random) / 2, normal_matrix(4, 1, random) / 2}}});
  return blocks;
}

/// The same posterior as a plain sum over all choices, in the space of the data.
Average plain_sum(const std::vector<Block>& blocks, const Vector& y, double noise) {
  Average sum{Vector::Zero(6), Matrix::Zero(6, 6), {}, {2, Matrix::Zero(2, 3)}, {}};
  double total = 0;
  for (Index both = 0; both < 36; ++both) {
    const std::array choices{Choice{both % 2, both / 2 % 3}, Choice{both / 6 % 2, both / 12},
                             Choice{}};
    Vector mean = Vector::Zero(6);
    Matrix prior = Matrix::Zero(6, 6);
    double weight = 1;
    for (std::size_t b = 0; b < 3; ++b) {
      const Shape& shape = blocks[b].shapes[choices.at(b).shape];
      const double height = blocks[b].heights[choices.at(b).height];
      mean.segment(blocks[b].first, 3) += height * shape.mean;
      prior.block(blocks[b].first, blocks[b].first, 4, 4) +=
          square(height) * product(shape.columns, shape.columns.transpose());
      weight *= std::exp(shape.log_prior + blocks[b].log_height_priors[choices.at(b).height]);
    }
    const Matrix spread = prior + square(noise) * Matrix::Identity(6, 6);
    const Vector pull = solve_symmetric(spread, y - mean);
    weight *= std::exp(-pull.dot(y - mean) / 2) / std::sqrt(eigensystem(spread).values.prod());
    mean += prior * pull;
    total += weight;
    sum.mean += weight * mean;
    sum.covariance +=
        weight * (prior - product(prior, solve_symmetric(spread, prior)) + mean * mean.transpose());
    for (std::size_t b = 0; b < 2; ++b)
      sum.probabilities[b](choices.at(b).shape, choices.at(b).height) += weight;
  }
  sum.mean /= total;
  sum.covariance = sum.covariance / total - sum.mean * sum.mean.transpose();
  for (Matrix& chances : sum.probabilities) chances /= total;
  return sum;
}

}  // namespace

TEST(Gibbs, SamplingGivesThePlainSumOverAllChoices) {
  std::mt19937 random(1);
  const std::vector<Block> blocks = overlapping_blocks(random);
  const Vector y = normal_vector(6, random);
  const Average exact = plain_sum(blocks, y, 0.7);
  RandomStream stream({1});
  constexpr int rounds = 4000;
  const Average found = average_of({observing(y, 0.7), blocks}, {rounds, rounds}, rounds, stream);
  // Four standard errors, if every third round is independent.
  const double margin = 4 * std::sqrt(3.0 / rounds);
  for (std::size_t b = 0; b < 2; ++b)
    EXPECT_LT((found.probabilities[b] - exact.probabilities[b]).cwiseAbs().maxCoeff(), margin / 2);
  const Vector deviations = exact.covariance.diagonal().cwiseSqrt();
  EXPECT_LT((found.mean - exact.mean).cwiseQuotient(deviations).cwiseAbs().maxCoeff(), margin);
  EXPECT_TRUE(found.covariance.isApprox(exact.covariance, margin));
  const Matrix scatter = found.draws.colwise() - exact.mean;
  EXPECT_TRUE(
      (product(scatter, scatter.transpose()) / rounds).isApprox(exact.covariance, 2 * margin));
}

// Talts et al., arXiv:1804.06788.
TEST(Gibbs, RanksOfATruthFromThePriorAreUniform) {
  std::mt19937 random(2);
  const std::vector<Block> blocks = overlapping_blocks(random);
  RandomStream stream({2});
  constexpr int cases = 500;
  Vector counts = Vector::Zero(10);
  for (int i = 0; i < cases; ++i) {
    Vector truth = Vector::Zero(6);
    for (const Block& block : blocks)
      truth.segment(block.first, 4) += draw_from_prior(block, stream);
    const Average found = average_of(
        {observing(truth + 0.5 * normal_vector(6, random), 0.5), blocks}, {27, 27}, 9, stream);
    // A block may be exactly zero, so ties are broken by chance.
    const Vector blurred = found.draws.row(3).transpose() + 1e-9 * normal_vector(9, random);
    ++counts[(blurred.array() < truth[3] + 1e-9 * normal_vector(1, random)[0]).count()];
  }
  constexpr double one_per_cent_point = 21.67;
  EXPECT_LT((counts.array() - cases / 10.0).square().sum() / (cases / 10.0), one_per_cent_point);
}

// x is ±2 ± 1 beforehand, and is measured as 0.5 ± 1.
TEST(Gibbs, RivalsMixAsOneBlockWithBothShapesDoes) {
  const Quadratic chi2{Matrix::Ones(1, 1), Vector::Zero(1), Vector::Constant(1, 0.5)};
  RandomStream random({1});
  std::vector<Average> averages;
  Vector logarithms(2);
  for (Index k = 0; k < 2; ++k) {
    const Posterior rival(chi2,
                          {{0, 1, {{Vector::Constant(1, k == 0 ? -2 : 2), Matrix::Ones(1, 1)}}}});
    logarithms[k] = rival.log_probability();
    averages.push_back(average_of(rival, {1, 1}, 4000, random));
  }
  const Average both = mixture(averages, normalised(logarithms), random);
  const double upper = 1 / (1 + std::exp((square(1.5) - square(2.5)) / 4));
  const double variance = 0.5 + 4 * upper * (1 - upper);
  EXPECT_NEAR(both.mean[0], 2 * upper - 0.75, 1e-9);
  EXPECT_NEAR(both.covariance(0, 0), variance, 1e-9);
  EXPECT_NEAR((both.draws.array() - both.mean[0]).square().mean(), variance, 0.1);
}

TEST(Gibbs, GoesOnUntilTheMeanIsPrecise) {
  std::mt19937 random(3);
  const std::vector<Block> blocks = overlapping_blocks(random);
  const Vector y = normal_vector(6, random);
  const Average exact = plain_sum(blocks, y, 2);
  RandomStream stream({3});
  double errors = 0;
  constexpr int repeats = 30;
  for (int i = 0; i < repeats; ++i) {
    const Average found = average_of({observing(y, 2), blocks}, {16, 5000}, 0, stream);
    EXPECT_LT(found.samples.size(), 1000);
    errors +=
        ((found.mean - exact.mean).array().square() / exact.covariance.diagonal().array()).mean();
  }
  EXPECT_LT(std::sqrt(errors / repeats), 0.12);
}

}  // namespace pairinv
