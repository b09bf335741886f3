#include "posterior/quadratic.h"

#include <gtest/gtest.h>

namespace pairinv {
namespace {

TEST(Goal, WeighsProfilesAsThePlainProductDoesWhereverTheirZerosLie) {
  constexpr Index rows = 6;
  const Goal goal{Matrix::Random(4, rows), {}};
  for (unsigned zeros = 0; zeros < 1U << rows; ++zeros) {
    Matrix profiles = Matrix::Random(rows, 2);
    for (Index row = 0; row < rows; ++row) {
      if ((zeros >> row) % 2 == 1) profiles.row(row).setZero();
    }
    profiles(0, 0) = 0;
    EXPECT_LT((goal.weigh(profiles) - goal.root * profiles).norm(), 1e-14) << zeros;
  }
}

}  // namespace
}  // namespace pairinv
