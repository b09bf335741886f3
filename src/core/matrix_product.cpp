// The posterior spends its time here. Eigen is compiled for the oldest processor of its kind, so
// this product also has a copy for AVX2. Both add the same terms in the same order, without fusing
// them, and so give the same bits.
#include <algorithm>
#include <array>
#include <cstring>

#include "core/linear_algebra.h"
#include "core/watch.h"

namespace pairinv {
namespace {

using Lanes = double __attribute__((vector_size(32), aligned(8), may_alias));

/// A tile of the result stays in the registers.
constexpr Index tile_rows = 8;
constexpr Index tile_columns = 4;
using Tile = std::array<double, tile_rows * tile_columns>;
/// A triangular system is solved for so many rows at a time.
constexpr Index solved_rows = 16;

#if defined(__x86_64__) && defined(__GLIBC__)
__attribute__((target_clones("avx2", "default")))
#endif
void multiply_tile(const double* panel, const double* const* columns, Index depth, double* tile) {
  Lanes sums[tile_columns][2]{};  // NOLINT(*-avoid-c-arrays): a template would drop the attributes
  for (Index k = 0; k < depth; ++k) {
    const auto* rows = reinterpret_cast<const Lanes*>(panel + k * tile_rows);
#pragma GCC unroll 4
    for (Index j = 0; j < tile_columns; ++j) {
      sums[j][0] += rows[0] * columns[j][k];
      sums[j][1] += rows[1] * columns[j][k];
    }
  }
  std::memcpy(tile, sums, sizeof(sums));
}

void add_to(Eigen::Ref<Matrix> sum, const Eigen::Ref<const Matrix>& left,
            const Eigen::Ref<const Matrix>& right) {
  const Index depth = left.cols();
  std::vector<double> panel(tile_rows * depth);
  for (Index top = 0; top < sum.rows() && depth > 0; top += tile_rows) {
    const Index height = std::min(tile_rows, sum.rows() - top);
    for (Index k = 0; k < depth; ++k) {
      const double* from = left.data() + k * left.outerStride() + top;
      for (Index i = 0; i < tile_rows; ++i)
        panel[k * tile_rows + i] = from[std::min(i, height - 1)];
    }
    for (Index first = 0; first < sum.cols(); first += tile_columns) {
      const Index width = std::min(tile_columns, sum.cols() - first);
      std::array<const double*, tile_columns> columns{};
      for (Index j = 0; j < tile_columns; ++j)
        columns[j] = right.data() + (first + std::min(j, width - 1)) * right.outerStride();
      Tile tile;
      multiply_tile(panel.data(), columns.data(), depth, tile.data());
      for (Index j = 0; j < width; ++j) {
        for (Index i = 0; i < height; ++i) sum(top + i, first + j) += tile[j * tile_rows + i];
      }
    }
  }
}

}  // namespace

void add_product(Matrix& sum, const Eigen::Ref<const Matrix>& left,
                 const Eigen::Ref<const Matrix>& right) {
  add_to(sum, left, right);
}

Matrix product(const Matrix& left, const Matrix& right) {
  Watch::heed();
  Matrix sum = Matrix::Zero(left.rows(), right.cols());
  add_to(sum, left, right);
  return sum;
}

Matrix solve_transposed(const Matrix& upper, const Matrix& b) {
  // Transposed, so that each step works on whole columns.
  Matrix x = b.transpose();
  for (Index first = 0; first < x.cols(); first += solved_rows) {
    const Index count = std::min(solved_rows, x.cols() - first);
    const Matrix couplings = -upper.block(0, first, first, count);
    add_to(x.middleCols(first, count), x.leftCols(first), couplings);
    for (Index j = first; j < first + count; ++j) {
      for (Index i = first; i < j; ++i) x.col(j) -= upper(i, j) * x.col(i);
      x.col(j) /= upper(j, j);
    }
  }
  return x.transpose();
}

}  // namespace pairinv
