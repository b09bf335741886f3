#pragma once

#include "fit/channel_grid.h"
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

}  // namespace pairinv
