#include "inversion/linear/moved_pairs.h"

#include "inversion/dilute_gas.h"

namespace pairinv {

// In a gas, a table whose labels are too low by δ is that of the potential v(r + δ).
TEST(MovedPairs, InAGasWrongLabelsAreAShiftOfThePotential) {
  Settings settings = gas_settings();
  std::mt19937 random(1);
  Target& target = settings.experiments[0].targets[0];
  target.g2_calibration.is_estimated = target.g2.is_sampling_guessed = true;
  target.g2.averaged = false;
  for (std::size_t i = 0; i < target.g2.x.size(); ++i) {
    target.g2.y[i] = std::exp(-true_energy(target.g2.x[i] += 0.01));
    target.g2.error.push_back(1e-3);
  }
  const Study study(settings);
  const Box box(study, study.experiments[0], 500);
  const Potentials truth{
      potential_from("{cutoff: 2.5, terms: [{form: lennard_jones, epsilon: 1, sigma: 1}]}")};
  const auto shift_for = [&](Reader reader) {
    const std::vector<Flaw> flaws = flaws_about(box, box.theory_jacobian(), truth, reader);
    return *std::ranges::find(flaws, FlawKind::shift, &Flaw::kind);
  };
  const Flaw shift = shift_for(Reader::band);
  const Vector& r = study.grids[0].radii();
  for (Index i = (r.array() < 0.95).count(); r[i] < 2; ++i) {
    const double slope = -24 * (2 * std::pow(r[i], -13) - std::pow(r[i], -7));
    EXPECT_NEAR(shift.profile(i, 0), slope, 0.1 + 0.1 * std::abs(slope)) << r[i];
  }
  EXPECT_EQ(shift.expectation, Expectation::usual);
  EXPECT_EQ(shift_for(Reader::step).expectation, Expectation::rare);
}

}  // namespace pairinv
