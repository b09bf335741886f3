#include "posterior/posterior.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace pairinv {
namespace {

/// A visit weighs the present shape against a share of the others, but against at least so many.
constexpr Index shapes_per_proposal = 40;
constexpr Index least_proposals = 3;
/// Half of the proposals follow the probabilities of a first round. The others follow this power of
/// them, because other blocks will have moved since.
constexpr double proposal_tempering = 0.15;

/// By height. `chi2` has its centre at zero.
Vector log_evidences(const Quadratic& chi2, const Shape& shape, const Vector& heights) {
  const Index rows = shape.columns.rows();
  const Index ends = shape.mean.size();
  Matrix pulls = Matrix::Zero(rows, shape.columns.cols());
  add_product(pulls, chi2.curvature.topLeftCorner(rows, rows), shape.columns);
  const Matrix across = shape.columns.transpose();
  const Matrix gram = product(across, pulls);
  const Vector pull = chi2.curvature.leftCols(ends) * shape.mean;
  const Vector score = across * chi2.slope.head(rows);
  const Vector coupling = across * pull.head(rows);
  const double slope = shape.mean.dot(chi2.slope.head(ends));
  const double curvature = shape.mean.dot(pull.head(ends));
  return heights.unaryExpr([&](double h) {
    if (h == 0) return 0.0;
    return Evidence(h * h * gram, -h * (score + h * coupling)).log -
           h * (slope + h * curvature / 2);
  });
}

Quadratic about_zero(Quadratic chi2) {
  chi2.slope -= chi2.curvature * chi2.centre;
  chi2.centre.setZero();
  return chi2;
}

Vector shape_priors(const Block& block) {
  Vector logarithms(block.shapes.size());
  std::ranges::transform(block.shapes, logarithms.begin(), &Shape::log_prior);
  return normalised(logarithms);
}

Matrix probabilities_of(const Matrix& logarithms) {
  return normalised(logarithms.reshaped()).reshaped(logarithms.rows(), logarithms.cols());
}

bool has_choices(const Block& block) { return block.shapes.size() * block.heights.size() > 1; }

}  // namespace

Block ladder_block(Matrix columns, double lowest, double highest, Index rungs) {
  return {0,
          columns.rows(),
          {{{}, std::move(columns)}},
          Vector::LinSpaced(rungs, std::log(lowest), std::log(highest)).array().exp(),
          Vector::Zero(rungs)};
}

Vector draw_from_prior(const Block& block, RandomStream& random) {
  const Shape& shape = block.shapes[pick(shape_priors(block), random)];
  Vector values = Vector::Zero(block.size);
  values.head(shape.mean.size()) = shape.mean;
  values.head(shape.columns.rows()) +=
      shape.columns * standard_normals(shape.columns.cols(), random);
  return block.heights[pick(normalised(block.log_height_priors), random)] * values;
}

Average mixture(std::span<const Average> averages, const Vector& weights, RandomStream& random) {
  const Average& first = averages.front();
  Average sum{0 * first.mean, 0 * first.covariance, 0 * first.within, first.draws, {}, {}};
  for (Index m = 0; m < weights.size(); ++m) sum.mean += weights[m] * averages[m].mean;
  for (Index m = 0; m < weights.size(); ++m) {
    const Vector gap = averages[m].mean - sum.mean;
    sum.covariance += weights[m] * (averages[m].covariance + gap * gap.transpose());
    sum.within += weights[m] * averages[m].within;
  }
  for (Index j = 0; j < sum.draws.cols(); ++j)
    sum.draws.col(j) = averages[pick(weights, random)].draws.col(j);
  return sum;
}

Posterior::Posterior(Quadratic chi2, std::vector<Block> blocks)
    : chi2_(about_zero(std::move(chi2))), blocks_(std::move(blocks)), pulls_(blocks_.size()) {
  for (std::size_t b = 0; b < blocks_.size(); ++b) choose(b, blocks_[b].choice);
}

void Posterior::replace(std::size_t b, Block block) {
  blocks_[b] = std::move(block);
  pulls_[b] = {};
  choose(b, blocks_[b].choice);
}

void Posterior::choose(std::size_t b, Choice choice) {
  Block& block = blocks_[b];
  if (std::exchange(block.choice, choice).shape == choice.shape && pulls_[b].rows() > 0) return;
  const Matrix& columns = block.shape().columns;
  pulls_[b] = Matrix::Zero(chi2_.slope.size(), columns.cols());
  add_product(pulls_[b], chi2_.curvature.middleCols(block.first, columns.rows()), columns);
}

Posterior::Others Posterior::others(std::span<const std::size_t> without) const {
  const Index size = chi2_.slope.size();
  std::vector<std::size_t> present;
  Index count = 0;
  for (std::size_t b = 0; b < blocks_.size(); ++b) {
    if (blocks_[b].height() == 0 || std::ranges::count(without, b) > 0) continue;
    present.push_back(b);
    count += pulls_[b].cols();
  }
  Vector mean = Vector::Zero(size);
  Matrix columns = Matrix::Zero(size, count);
  Matrix pulls(size, count);
  Matrix gram = Matrix::Zero(count, count);
  Index at = 0;
  for (const std::size_t b : present) {
    const Block& block = blocks_[b];
    const Matrix own = block.height() * block.shape().columns;
    mean.segment(block.first, block.shape().mean.size()) += block.height() * block.shape().mean;
    columns.block(block.first, at, own.rows(), own.cols()) = own;
    pulls.middleCols(at, own.cols()) = block.height() * pulls_[b];
    // Only the lower triangle is read.
    gram.block(at, 0, own.cols(), at + own.cols()) =
        product(own.transpose(), pulls.block(block.first, 0, own.rows(), at + own.cols()));
    at += own.cols();
  }
  Vector slope = chi2_.slope + chi2_.curvature * mean;
  Evidence evidence(std::move(gram), -columns.transpose() * slope);
  return {std::move(mean), std::move(slope), std::move(columns), std::move(pulls),
          std::move(evidence)};
}

Quadratic Posterior::cavity(std::size_t b, std::optional<std::size_t> absent) const {
  const Others rest = others(std::array{b, absent.value_or(b)});
  const Index first = blocks_[b].first;
  const Index size = blocks_[b].size;
  const Matrix shared = rest.evidence.whiten(rest.pulls.middleRows(first, size).transpose());
  const Matrix across = shared.transpose();
  return {chi2_.curvature.block(first, first, size, size) - product(across, shared),
          rest.slope.segment(first, size) + across * rest.evidence.whitened_score,
          Vector::Zero(size)};
}

Matrix Posterior::weigh(std::size_t b, const std::vector<Index>& shapes) const {
  const Block& block = blocks_[b];
  const Quadratic chi2 = cavity(b);
  Matrix logarithms(shapes.size(), block.heights.size());
  for (Index i = 0; i < logarithms.rows(); ++i) {
    const Shape& shape = block.shapes[shapes[i]];
    logarithms.row(i) =
        (log_evidences(chi2, shape, block.heights) + block.log_height_priors).array() +
        shape.log_prior;
  }
  return logarithms;
}

Matrix Posterior::weigh_all(std::size_t b) const {
  std::vector<Index> all(blocks_[b].shapes.size());
  std::iota(all.begin(), all.end(), 0);
  return weigh(b, all);
}

void Posterior::climb(std::size_t first) {
  for (std::size_t b = 0; b < blocks_.size(); ++b) {
    if (!has_choices(blocks_[b]) || (b < first && std::isfinite(blocks_[b].shape().log_prior)))
      continue;
    Choice best;
    weigh_all(b).maxCoeff(&best.shape, &best.height);
    choose(b, best);
  }
}

Gaussian Posterior::at_choices() const {
  const Others all = others({});
  const Matrix root = all.evidence.whiten(all.columns.transpose()).transpose();
  return {all.mean + root * all.evidence.whitened_score, root};
}

double Posterior::log_probability() const {
  const Others all = others({});
  double sum = all.evidence.log - chi2_(all.mean) / 2;
  for (const Block& block : blocks_) sum += block.log_prior();
  return sum;
}

Average Posterior::average(int rounds, Index draws, RandomStream& random) {
  const Index size = chi2_.slope.size();
  Average sum{Vector::Zero(size), {}, Matrix::Zero(size, size), Matrix(size, draws), {}, {}};
  std::vector<Vector> proposals;
  for (std::size_t b = 0; b < blocks_.size(); ++b) {
    const Matrix logarithms = weigh_all(b);
    const Matrix first = probabilities_of(logarithms);
    const Index start = pick(first.reshaped(), random);
    choose(b, {start % first.rows(), start / first.rows()});
    proposals.emplace_back(
        (first + probabilities_of(proposal_tempering * logarithms)).rowwise().sum() / 2);
    sum.probabilities.emplace_back(has_choices(blocks_[b]) ? 0 * first : first);
  }
  Matrix means(size, rounds);
  for (int round = 0; round < rounds; ++round) {
    std::vector<Choice>& sample = sum.samples.emplace_back(blocks_.size());
    for (std::size_t b = 0; b < blocks_.size(); ++b) {
      if (!has_choices(blocks_[b])) continue;
      // Importance resampling that includes the present shape leaves the posterior as it is.
      std::vector<Index> shapes{blocks_[b].choice.shape};
      const Index count = proposals[b].size();
      for (Index i = 0; count > 1 && i < std::max(count / shapes_per_proposal, least_proposals);
           ++i)
        shapes.push_back(pick(proposals[b], random));
      const Vector proposed = proposals[b](shapes).array().max(tiny).log();
      const Matrix chances = probabilities_of(weigh(b, shapes).colwise() - proposed);
      for (Index i = 0; i < chances.rows(); ++i)
        sum.probabilities[b].row(shapes[i]) += chances.row(i) / rounds;
      const Index next = pick(chances.reshaped(), random);
      choose(b, sample[b] = {shapes[next % chances.rows()], next / chances.rows()});
    }
    const Gaussian now = at_choices();
    means.col(round) = now.mean;
    add_product(sum.within, now.root, Matrix(now.root.transpose() / rounds));
    for (Index j = round * draws / rounds; j < (round + 1) * draws / rounds; ++j)
      sum.draws.col(j) = now.mean + now.root * standard_normals(now.root.cols(), random);
  }
  sum.mean = means.rowwise().mean();
  means.colwise() -= sum.mean;
  sum.covariance = sum.within;
  add_product(sum.covariance, means, Matrix(means.transpose() / rounds));
  return sum;
}

}  // namespace pairinv
