#include "model/features.h"

#include "support.h"

namespace pairinv {

TEST(Features, ASquareWellHasItsClosedForms) {
  const Features found =
      features_of(potential_from("{cutoff: 1.6, terms: [{form: hard_core, sigma: 1}, {form: step, "
                                 "epsilon: -1, sigma: 1.5}]}"),
                  3, 2);
  EXPECT_NEAR(found.well_depth, 1, 1e-9);
  EXPECT_NEAR(
      found.second_virial, 2 * pi / 3 * (1 - std::expm1(0.5) * (std::pow(1.5, 3) - 1)),

      // The step is rounded over 0.4 % of r, in a shell that holds 18 of B₂ for each unit of r.
      18 * 0.004 / 10);
}

TEST(Features, LennardJonesHasNoSecondVirialCoefficientAtBoylesTemperature) {
  const Features found = features_of(
      potential_from(
          "{cutoff: 12, shift: false, terms: [{form: lennard_jones, epsilon: 1, sigma: 1}]}"),
      3, 3.4179);
  EXPECT_NEAR(found.second_virial, 0, 2e-3);
  EXPECT_NEAR(found.well_position, std::pow(2, 1.0 / 6), 0.004);
}

TEST(Features, AChangedPotentialIsTheSumOfBoth) {
  const Potential own =
      potential_from("{cutoff: 2.5, terms: [{form: lennard_jones, epsilon: 1, sigma: 1}]}");
  const RadialFunction changed =
      potential_function(changed_potential(own, {0.9, 1, 2, 3, 4}, {0.31, 0.3, 0.2, 0.1, 0}, 0, 0));
  for (const double r : {0.95, 1.2, 2.4, 3.5})
    EXPECT_NEAR(changed(r) - potential_function(own)(r), 0.1 * (4 - r), 1e-4) << r;
  EXPECT_GT(changed(0.7), 5 * changed(0.9));
}

}  // namespace pairinv
