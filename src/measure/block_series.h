// Block averages of independent chains: a row an observable, a column a block. The blocks are of
// equal length, and the chains follow one another.

#pragma once

#include <span>
#include <vector>

#include "core/linear_algebra.h"

namespace pairinv {

struct BlockSeries {
  Matrix blocks;
  int chains = 1;

  [[nodiscard]] Vector mean() const;

  /// The squared standard error of each mean, widened where successive blocks are correlated.
  [[nodiscard]] Vector variance_of_mean() const;

  /// The series of the linear combinations `map * observables`.
  [[nodiscard]] BlockSeries mapped(const Matrix& map) const {
    return {product(map, blocks), chains};
  }
  [[nodiscard]] BlockSeries mapped(const SparseMatrix& map) const {
    return {product(map, blocks), chains};
  }

  void fields(auto&& field) {
    field("blocks", blocks);
    field("chains", chains);
  }
};

/// 1 + 2 Σ ρ(lag): how many successive samples are worth one independent sample.
double statistical_inefficiency(std::span<const double> series, int chains = 1);

/// Where the start-up transient ends, by the marginal standard error rule.
std::size_t transient_length(std::span<const double> series);

}  // namespace pairinv
