// All that is assumed of a potential before the data are seen: it has a steep wall, is smooth in
// ln r, and decays. v is a formula of a few usual terms, cut off somewhere, plus a Gaussian
// process. docs/posterior.md has the equations.
#pragma once

#include <span>

#include "posterior/parameters.h"
#include "posterior/posterior.h"
#include "posterior/potential_grid.h"

namespace pairinv {

/// Short-ranged terms, with what is assumed of them.
struct Basis {
  Potential potential;
  ParameterPrior prior{};
  std::vector<int> kinds{};  ///< by term: which of the usual ones it is
  double log_evidence = 0;

  /// Against no terms, before the data are seen.
  [[nodiscard]] double log_odds() const;
  [[nodiscard]] double log_probability() const { return log_odds() + log_evidence; }
  [[nodiscard]] Basis without(std::size_t term) const;
  /// Appends the terms of another.
  Basis& operator+=(const Basis& other);

  void fields(auto&& field) {
    field("potential", potential);
    field("prior", prior);
    field("kinds", kinds);
    field("log_evidence", log_evidence);
  }
};

/// The terms that a formula may have, each as a basis of its own, with their shapes at the usual
/// values. The walls come first. No power law has an exponent below `least_exponent`.
std::vector<Basis> usual_terms(const ChannelGrid& grid, std::span<const Form> families,
                               double least_exponent);

inline constexpr int wall_kinds = 2;
inline constexpr int listed_kind = -1;

/// The user's terms as a basis, whose shapes are usually what they are now.
Basis listed_basis(const ChannelGrid& grid, const Potential& potential);

/// Gives the shape parameters of a basis values from their prior, and returns their χ² in it.
double draw_shapes(const ChannelGrid& grid, Basis& basis, RandomStream& random);

/// The prior of a basis, to first order about its present parameters.
Shape formula_shape(const ChannelGrid& grid, const Basis& basis);

/// The cutoffs that a formula may have, up to `reach`, and the logarithms of their probabilities.
struct Cutoffs {
  std::vector<double> values;
  Vector log_priors = Vector::Zero(1);
  Index first_switched = 1;  ///< from this one on, the formula is switched off
  bool are_shifted = true;   ///< the others
};
Cutoffs usual_cutoffs(const ChannelGrid& grid, double reach);

/// Falls smoothly from 1 to 0 before the cutoff.
double switch_factor(double share_of_cutoff);

/// The likelihood of a formula before it is switched off at its cutoff, given that of the profile.
/// The shape of the switch is integrated out, about this formula.
Quadratic before_switch(const ChannelGrid& grid, const Quadratic& chi2, const Potential& formula);

/// A shape for each basis and cutoff; the cutoffs run fastest.
Block formula_block(const ChannelGrid& grid, std::span<const Basis> bases, const Cutoffs& cutoffs);

/// The Gaussian process, which ends at or before `reach`. Its first choice is a moderate one.
Block process_block(const ChannelGrid& grid, double reach);

/// The columns of a smooth process of about 1 kT at contact, up to `reach`.
Matrix smooth_changes(const ChannelGrid& grid, double reach);

/// The columns of a process that is always there: no potential is exactly a formula, or exactly
/// zero.
Matrix faint_changes(const ChannelGrid& grid, double reach);

/// The terms that no search chooses, about their present values: cores, long-ranged terms and what
/// the user lists, with their ties. The process stands for a spline.
Block listed_block(const PotentialGrid& grids, Potentials potentials);

}  // namespace pairinv
