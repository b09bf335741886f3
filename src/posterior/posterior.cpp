#include "posterior/posterior.h"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

namespace pairinv {
namespace {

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
    if (!blocks_[b].has_choices() || (b < first && std::isfinite(blocks_[b].shape().log_prior)))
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

Posterior::Reduced Posterior::reduced() const {
  std::vector<std::size_t> open;
  std::vector<Block> blocks = blocks_;
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    if (blocks[b].has_choices()) {
      open.push_back(b);
    } else {
      blocks[b].heights.setZero();
    }
  }
  const Others fixed = others(open);
  const Matrix root = fixed.evidence.whiten(fixed.columns.transpose()).transpose();
  const Matrix shared = fixed.evidence.whiten(fixed.pulls.transpose());
  const Vector& score = fixed.evidence.whitened_score;
  const Quadratic chi2{chi2_.curvature - product(shared.transpose(), shared),
                       fixed.slope + shared.transpose() * score, chi2_.centre};
  return {{chi2, std::move(blocks)}, {fixed.mean + root * score, root}, shared};
}

double Posterior::log_probability() const {
  const Others all = others({});
  double sum = all.evidence.log - chi2_(all.mean) / 2;
  for (const Block& block : blocks_) sum += block.log_prior();
  return sum;
}

}  // namespace pairinv
