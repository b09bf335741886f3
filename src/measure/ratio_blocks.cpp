#include "measure/ratio_blocks.h"

namespace pairinv {
void RatioBlocks::add(const Vector& sums, const Vector& weights) {
  if (frames_++ % frames_a_block_ == 0) {
    if (blocks_.size() == most_blocks_) {
      for (std::size_t i = 0; i < most_blocks_ / 2; ++i) {
        blocks_[i] = {blocks_[2 * i].sums + blocks_[2 * i + 1].sums,
                      blocks_[2 * i].weights + blocks_[2 * i + 1].weights};
      }
      blocks_.resize(most_blocks_ / 2);
      frames_a_block_ *= 2;
    }
    blocks_.push_back({Vector::Zero(rows_), Vector::Zero(rows_)});
  }
  blocks_.back().sums += sums;
  blocks_.back().weights += weights;
}

double RatioBlocks::weight(Index row) const {
  double sum = 0;
  for (const Block& block : blocks_) sum += block.weights[row];
  return sum;
}

double RatioBlocks::mean(Index row) const {
  const double total = weight(row);
  double sum = 0;
  for (const Block& block : blocks_) sum += block.sums[row] / total;
  return sum;
}

Vector RatioBlocks::means(Index first, Index count) const {
  return Vector::NullaryExpr(count,
                             [&](Index i) { return weight(first + i) > 0 ? mean(first + i) : 0; });
}

BlockSeries RatioBlocks::deviations(Index first, Index count) const {
  BlockSeries series{Matrix::Zero(count, std::ssize(blocks_))};
  for (Index row = first; row < first + count; ++row) {
    const double total = weight(row);
    const double centre = mean(row);
    for (Index b = 0; total > 0 && b < series.blocks.cols(); ++b) {
      series.blocks(row - first, b) = (blocks_[b].sums[row] - centre * blocks_[b].weights[row]) *
                                      static_cast<double>(blocks_.size()) / total;
    }
  }
  return series;
}

}  // namespace pairinv
