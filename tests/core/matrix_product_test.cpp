#include "core/linear_algebra.h"

#include "support.h"

namespace pairinv {

TEST(MatrixProduct, IsThePlainSumForAnySizes) {
  std::mt19937 random(1);
  for (const Index rows : {0, 1, 7, 8, 19}) {
    for (const Index depth : {0, 1, 13}) {
      for (const Index columns : {0, 1, 4, 11}) {
        const Matrix left = normal_matrix(rows + 2, depth, random);
        const Matrix right = normal_matrix(depth + 3, columns, random);
        Matrix sum = normal_matrix(rows, columns, random);
        Matrix plain = sum;
        for (Index k = 0; k < depth; ++k) {
          for (Index j = 0; j < columns; ++j) plain.col(j) += left.col(k).tail(rows) * right(k, j);
        }
        add_product(sum, left.bottomRows(rows), right.topRows(depth));
        EXPECT_LT((sum - plain).norm(), 1e-12) << rows << " " << depth << " " << columns;
      }
    }
  }
}

TEST(MatrixProduct, ATriangularSolveUndoesIt) {
  std::mt19937 random(2);
  for (const Index size : {1, 16, 41}) {
    const Matrix upper =
        *cholesky(weighted_gram(normal_matrix(2 * size, size, random), Vector::Ones(2 * size)));
    const Matrix x = normal_matrix(size, 5, random);
    EXPECT_LT((solve_transposed(upper, product(Matrix(upper.transpose()), x)) - x).norm(), 1e-11);
  }
}

}  // namespace pairinv
