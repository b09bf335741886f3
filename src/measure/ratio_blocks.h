// Ratios of sums over frames, with errors from blocks, in constant memory.

#pragma once

#include "measure/block_series.h"

namespace pairinv {

class RatioBlocks {
 public:
  /// When `most_blocks`, an even number, are full, neighbours are merged.
  RatioBlocks(Index rows, std::size_t most_blocks) : rows_(rows), most_blocks_(most_blocks) {}

  void add(const Vector& sums, const Vector& weights);

  [[nodiscard]] double weight(Index row) const;
  [[nodiscard]] double mean(Index row) const;
  [[nodiscard]] double variance(Index row) const {
    return deviations(row, 1).variance_of_mean()[0];
  }
  /// Of `count` rows; 0 where a row has no weight.
  [[nodiscard]] Vector means(Index first, Index count) const;
  /// Blocks that scatter as those means do, so any smooth function of them gets its error.
  [[nodiscard]] BlockSeries deviations(Index first, Index count) const;

 private:
  struct Block {
    Vector sums;
    Vector weights;
  };

  Index rows_;
  std::size_t most_blocks_;
  std::vector<Block> blocks_;
  long frames_ = 0;
  long frames_a_block_ = 1;
};

}  // namespace pairinv
