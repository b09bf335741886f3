// The free parameters of a potential, their scales, and the profile's slopes along them.

#pragma once

#include <vector>

#include "core/random.h"
#include "posterior/channel_grid.h"

namespace pairinv {

struct ParameterIndex {
  std::size_t term;
  std::size_t parameter;

  Parameter& in(Potential& potential) const { return potential.terms[term].parameters[parameter]; }
  [[nodiscard]] const Parameter& in(const Potential& potential) const {
    return potential.terms[term].parameters[parameter];
  }
};

std::vector<ParameterIndex> free_parameters(const Potential& potential);

/// Independent normal priors, by free parameter. A shape parameter is on its scale below. An
/// amplitude is the visible size of its term, and is usually 0.
struct ParameterPrior {
  Vector usual;
  Vector spread;

  void fields(auto&& field) {
    field("usual", usual);
    field("spread", spread);
  }
};

/// It leaves shapes free, and lets a term be 30 kT high and a spline's coefficient 3 kT.
ParameterPrior weak_prior(const ChannelGrid& grid, const Potential& potential);

/// A shape parameter on a scale where 1 is a large change, and back again within its bounds.
double to_scaled(const Parameter& parameter, double length);
double from_scaled(const Parameter& parameter, double scaled, double length);

/// The profile of one amplitude of a term at the value 1, the term's other amplitudes at 0.
Vector unit_profile(const ChannelGrid& grid, const Potential& potential, Term term,
                    std::size_t amplitude);

/// The visible size of a profile: about its height over ten radii.
double visible_size(const ChannelGrid& grid, const Vector& values);

/// d profile / d parameter for the free parameters, a column each. Amplitudes are in their own
/// units and shape parameters in scaled ones.
Matrix tangent(const ChannelGrid& grid, const Potential& potential);

/// Gives each unset shape parameter a random value that suits the range of the profile.
void draw_unset(Term& term, const ChannelGrid& grid, double cutoff, RandomStream& random);

/// What a spline adds to r before it takes logarithms or powers, so that neither its knots nor
/// its prior crowd towards the origin of a soft core.
double knot_offset(const ChannelGrid& grid, double first_knot);

/// Breakpoints that spread out with distance, as the features of a potential do.
std::vector<double> spline_knots(const ChannelGrid& grid, double from, double to,
                                 int intervals = 0);

}  // namespace pairinv
