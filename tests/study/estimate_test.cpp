#include "study/estimate.h"

#include "inversion/dilute_gas.h"

namespace pairinv {

TEST(Estimate, AnOpenGradientIsChosenByTheBoxAndTheParameters) {
  Settings settings = gas_settings();
  const auto chosen = [&](Gradient given, int particles) {
    settings.gradient = given;
    const Study study(settings);
    return gradient_for(Problem(study, {particles}), settings.potentials);
  };
  EXPECT_EQ(chosen(Gradient::cheaper, 500), Gradient::fluctuation);
  EXPECT_EQ(chosen(Gradient::cheaper, 4000), Gradient::finite_difference);
  EXPECT_EQ(chosen(Gradient::fluctuation, 4000), Gradient::fluctuation);
  EXPECT_EQ(chosen(Gradient::finite_difference, 500), Gradient::finite_difference);
}

}  // namespace pairinv
