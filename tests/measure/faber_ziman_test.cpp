#include "measure/faber_ziman.h"

#include <gtest/gtest.h>

namespace pairinv {

TEST(FaberZiman, EveryPartialOfAnIdealGasIsOne) {
  // Of 30 + 70 particles, over 6 wavevectors: ⟨|ρ_a|²⟩ = N_a, and ⟨ρ_a ρ_b*⟩ = 0.
  const Vector modes = Vector::Constant(1, 6);
  EXPECT_NEAR(faber_ziman(30 * modes, modes, {true, 30, 30, 100})(0, 0), 6, 1e-12);
  EXPECT_NEAR(faber_ziman(0 * modes, modes, {false, 30, 70, 100})(0, 0), 6, 1e-12);
}

TEST(FaberZiman, OnlyTheAngularMeanHasAConstant) {
  const Matrix partial =
      faber_ziman(Matrix::Constant(1, 2, 0.21), Vector::Ones(1), {false, 0.3, 0.7, 1});
  EXPECT_NEAR(partial(0, 0), 1.5, 1e-12);
  EXPECT_NEAR(partial(0, 1), 0.5, 1e-12);
}

}  // namespace pairinv
