#include "posterior/gibbs.h"

#include <algorithm>

namespace pairinv {
namespace {

/// A visit weighs the present shape against a share of the others, but against at least so many.
constexpr Index shapes_per_proposal = 40;
constexpr Index least_proposals = 3;
/// Half of the proposals follow the probabilities of a first round. The others follow this power of
/// them, because other blocks will have moved since.
constexpr double proposal_tempering = 0.15;
/// The mean is wanted to this share of the standard deviation, by the scatter of so many batches.
constexpr double wanted_error = 0.12;
constexpr Index batch_count = 8;
/// So many of the rounds give the covariance for given choices.
constexpr Index covariance_rounds = 64;

Matrix probabilities_of(const Matrix& logarithms) {
  return normalised(logarithms.reshaped()).reshaped(logarithms.rows(), logarithms.cols());
}

/// Draws a first choice, and returns the probability with which each shape will be proposed.
Vector begin_block(Posterior& posterior, std::size_t b, RandomStream& random) {
  const Matrix logarithms = posterior.weigh_all(b);
  const Matrix first = probabilities_of(logarithms);
  const Index start = pick(first.reshaped(), random);
  posterior.choose(b, {start % first.rows(), start / first.rows()});
  return (first + probabilities_of(proposal_tempering * logarithms)).rowwise().sum() / 2;
}

/// Importance resampling that includes the present shape leaves the posterior as it is. Adds the
/// probability of each choice to `tally`.
void visit_block(Posterior& posterior, std::size_t b, const Vector& proposal, Matrix& tally,
                 RandomStream& random) {
  std::vector<Index> shapes{posterior.block(b).choice.shape};
  const Index count = proposal.size();
  for (Index i = 0; count > 1 && i < std::max(count / shapes_per_proposal, least_proposals); ++i)
    shapes.push_back(pick(proposal, random));
  const Vector proposed = proposal(shapes).array().max(tiny).log();
  const Matrix chances = probabilities_of(posterior.weigh(b, shapes).colwise() - proposed);
  for (Index i = 0; i < chances.rows(); ++i) tally.row(shapes[i]) += chances.row(i);
  const Index next = pick(chances.reshaped(), random);
  posterior.choose(b, {shapes[next % chances.rows()], next / chances.rows()});
}

/// `means` are by round, and `within` is the sum of their variances.
bool is_precise(const Matrix& means, const Vector& within) {
  const Index length = means.cols() / batch_count;
  const Matrix scatter = means.colwise() - means.rowwise().mean();
  Vector error = Vector::Zero(means.rows());
  for (Index batch = 0; batch < batch_count; ++batch)
    error += scatter.middleCols(batch * length, length).rowwise().mean().cwiseAbs2();
  const Vector variance = (within + scatter.rowwise().squaredNorm()) / means.cols();
  return (square(wanted_error) * variance - error / (batch_count * (batch_count - 1))).minCoeff() >=
         0;
}

/// Fills in the samples and the probabilities, and returns the mean in each round.
Matrix run_rounds(Posterior& posterior, Index size, Rounds rounds, Average& sum,
                  RandomStream& random) {
  std::vector<Vector> proposals(posterior.block_count());
  for (std::size_t b = 0; b < proposals.size(); ++b) {
    const Block& block = posterior.block(b);
    sum.probabilities.emplace_back(Matrix::Zero(std::ssize(block.shapes), block.heights.size()));
    if (block.has_choices()) proposals[b] = begin_block(posterior, b, random);
  }
  Matrix means(size, std::max(rounds.least, rounds.most));
  Vector within = Vector::Zero(size);
  Index done = 0;
  for (Index check = rounds.least; done < means.cols();) {
    std::vector<Choice>& sample = sum.samples.emplace_back();
    for (std::size_t b = 0; b < proposals.size(); ++b) {
      if (posterior.block(b).has_choices()) {
        visit_block(posterior, b, proposals[b], sum.probabilities[b], random);
      } else {
        sum.probabilities[b].array() += 1;
      }
      sample.push_back(posterior.block(b).choice);
    }
    const Gaussian now = posterior.at_choices();
    means.col(done++) = now.mean;
    within += now.root.rowwise().squaredNorm();
    if (done < check || done == means.cols()) continue;
    if (is_precise(means.leftCols(done), within)) break;
    check += check / 2;
  }
  for (Matrix& tally : sum.probabilities) tally /= static_cast<double>(done);
  return means.leftCols(done);
}

}  // namespace

Average average_of(const Posterior& posterior, Rounds rounds, Index draws, RandomStream& random) {
  Posterior::Reduced reduced = posterior.reduced();
  const Gaussian& fixed = reduced.fixed;
  const Index size = fixed.mean.size();
  Average sum;
  Matrix means = reduced.lifted(run_rounds(reduced.open, size, rounds, sum, random));

  Matrix within = Matrix::Zero(size, size);
  Matrix changes(size, draws);
  const Index count = std::min(means.cols(), std::max(covariance_rounds, draws));
  for (Index i = 0; i < count; ++i) {
    for (std::size_t b = 0; const Choice choice : sum.samples[i * means.cols() / count])
      reduced.open.choose(b++, choice);
    const Gaussian now = reduced.open.at_choices();
    add_product(within, now.root, Matrix(now.root.transpose() / count));
    for (Index j = i * draws / count; j < (i + 1) * draws / count; ++j)
      changes.col(j) = now.mean + now.root * standard_normals(now.root.cols(), random);
  }
  sum.draws = reduced.lifted(changes);
  for (auto draw : sum.draws.colwise())
    draw += fixed.mean + fixed.root * standard_normals(fixed.root.cols(), random);
  sum.covariance = reduced.lifted(reduced.lifted(within).transpose());
  add_product(sum.covariance, fixed.root, Matrix(fixed.root.transpose()));

  sum.mean = means.rowwise().mean();
  means.colwise() -= sum.mean;
  sum.mean += fixed.mean;
  add_product(sum.covariance, means, Matrix(means.transpose() / means.cols()));
  return sum;
}

Average mixture(std::span<const Average> averages, const Vector& weights, RandomStream& random) {
  const Average& first = averages.front();
  Average sum{0 * first.mean, 0 * first.covariance, first.draws, {}, {}};
  for (Index m = 0; m < weights.size(); ++m) sum.mean += weights[m] * averages[m].mean;
  for (Index m = 0; m < weights.size(); ++m) {
    const Vector gap = averages[m].mean - sum.mean;
    sum.covariance += weights[m] * (averages[m].covariance + gap * gap.transpose());
  }
  for (Index j = 0; j < sum.draws.cols(); ++j)
    sum.draws.col(j) = averages[pick(weights, random)].draws.col(j);
  return sum;
}

}  // namespace pairinv
