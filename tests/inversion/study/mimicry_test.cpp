#include "inversion/study/mimicry.h"

#include "support.h"

namespace pairinv {
namespace {

/// Three rows, of which the potential reaches two, and the second only weakly.
Residuals rows_with(const Vector& flaw) {
  DataSet set{{}, std::vector<DataRow>(3, {.map = entry_map(1, 0), .noise_shape = 1e-4})};
  set.flaws.push_back({.shapes = flaw, .width = 1});
  return {{set}, 1};
}

TEST(Mimicry, AMeasuredJacobianKeepsTheCancellationOfTheory) {
  const Matrix theory{{1, 0}, {0, 0.01}, {0, 0}};
  const Vector seen = Vector::Ones(2);
  const Residuals rows = rows_with(Vector3(0.1, 0.03, 0));
  const Matrix changes = mimicking_changes(rows, theory, seen);
  ASSERT_EQ(changes.cols(), 1);
  EXPECT_NEAR(changes(1, 0) / changes(0, 0), 30, 0.01);

  const Matrix measured{{1.2, 0}, {0, 0.01}, {0.1, 0}};
  const Matrix mended = with_theory_along(rows, measured, theory, changes, seen);
  EXPECT_LT(((mended - theory) * changes).norm(), 1e-12);
  EXPECT_LT((mended - measured).col(0).norm(), 1e-3);
}

TEST(Mimicry, LeavesFlawsThatAreSmallOrOutOfReach) {
  const Matrix theory{{1, 0}, {0, 0.01}, {0, 0}};
  for (const Vector3& flaw : {Vector3(0.1, 0, 0), Vector3(0.1, 0.03, 0.1)})
    EXPECT_EQ(mimicking_changes(rows_with(flaw), theory, Vector::Ones(2)).cols(), 0);
}

}  // namespace
}  // namespace pairinv
