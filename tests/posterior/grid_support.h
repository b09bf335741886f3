#pragma once

#include "basis/realisation.h"
#include "support.h"

namespace pairinv {

/// The grid of a dilute 3D fluid with βv = r^-12, from its wall to r = 3. kT is not 1, so that a
/// missing factor shows.
inline const ChannelGrid& test_grid() {
  static const ChannelGrid grid = [] {
    const StatePoint state{3, 0.1, 1.5, 0};
    const RadialTable g2 =
        tabulate([](double r) { return std::exp(-std::pow(r, -12)); }, 0.02, 400, true);
    const ReferenceStructure reference({}, {{g2, {}}}, state);
    return ChannelGrid(std::array{ChannelView{&reference, 0}}, state.thermal_energy, 3);
  }();
  return grid;
}

/// These terms over the whole grid, without a shift.
inline Potential unshifted(std::vector<Term> terms) {
  return {std::move(terms), test_grid().largest_cutoff(), false};
}

inline Term power_term(double epsilon, double exponent) {
  Term term = make_term(Form::power_law);
  term["epsilon"].value = epsilon;
  term["exponent"].value = exponent;
  return term;
}

/// Asks for `profile`, with independent errors of `error` kT.
inline Goal goal_at(const Vector& profile, double error) {
  return {Matrix::Identity(profile.size(), profile.size()) / error, profile / error};
}

/// The same with noise of that size at the radii.
inline Goal noisy_goal_at(const Vector& profile, double error, std::mt19937& random) {
  Goal goal = goal_at(profile, error);
  goal.data.head(test_grid().nodes()) += normal_vector(test_grid().nodes(), random);
  return goal;
}

/// The means of βv over the cells.
inline Vector cell_profile(const RadialFunction& energy) {
  const ChannelGrid& grid = test_grid();
  Vector profile = Vector::Zero(grid.size());
  for (Index i = 0; i < grid.nodes(); ++i)
    profile[i] =
        Vector::LinSpaced(1000, grid.edges()[i], grid.edges()[i + 1]).unaryExpr(energy).mean();
  return profile;
}

/// The posterior of one open channel, whose profile is measured with independent errors.
struct MeasuredProfile {
  MeasuredProfile(const Vector& profile, double error, std::vector<Form> families)
      : rules{{true, std::move(families), unshifted({}), 3.5, 3}},
        chi2(with_noise(profile, error)),
        inference(grids, rules, {rules[0].base}, chi2, {}, 0, {1, 60}) {}

  static Quadratic with_noise(Vector profile, double error) {
    std::mt19937 random(1);
    profile.head(test_grid().nodes()) += error * normal_vector(test_grid().nodes(), random);
    return Quadratic::zero(profile) +=
           Pointwise{Vector::Constant(profile.size(), 1 / square(error)), profile};
  }

  [[nodiscard]] const Potential& formula() const { return inference.formulas()[0]; }
  [[nodiscard]] Potential realised(const Neglect& neglect = {0.002}) const {
    return realise(grids, rules, inference, {chi2.curvature, 0 * chi2.slope, inference.mean()},
                   neglect)[0];
  }

  PotentialGrid grids{{test_grid()}, {0}};
  std::vector<ChannelRules> rules;
  Quadratic chi2;
  Inference inference;
};

}  // namespace pairinv
