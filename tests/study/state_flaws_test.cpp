#include "study/state_flaws.h"

#include "inversion/dilute_gas.h"

namespace pairinv {

// In a dilute gas ∂ ln g₂ / ∂ρ is the convolution of Mayer's function with itself.
TEST(StateFlaws, AWrongDensityLooksLikeTheSecondVirialTerm) {
  const auto mayer = [](double r) { return -0.6 * std::exp(-r * r); };
  Settings settings = gas_settings();
  settings.experiments = {gas_experiment(1, [&](double r) { return -std::log1p(mayer(r)); })};
  const Study exact(settings);
  EXPECT_TRUE(state_flaws(Box(exact, exact.experiments[0], 500)).empty());

  settings.experiments[0].density_error = 1e-5;
  const Study study(settings);
  const std::vector<Flaw> flaws = state_flaws(Box(study, study.experiments[0], 500));
  ASSERT_EQ(flaws.size(), 1);
  EXPECT_EQ(flaws[0].width, 1e-5);
  const Vector& r = study.grids[0].radii();
  // The next virial term is 0.4 % of this one, and the cells are coarse.
  for (Index i = 0; i < r.size(); ++i)
    EXPECT_NEAR(flaws[0].profile(i, 0), -0.36 * std::pow(pi / 2, 1.5) * std::exp(-r[i] * r[i] / 2),
                0.015);
}

}  // namespace pairinv
