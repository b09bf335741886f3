#include "basis/realisation.h"

#include "basis/joint_fit.h"
#include "posterior/edges.h"

namespace pairinv {
namespace {

/// A part of v is negligible below these shares of its standard error and of the resolution.
constexpr double negligible_error = 1.0 / 3;
constexpr double negligible_resolution = 0.5;
/// In kT. The band may be wide at each radius while the data fix the differences between radii.
constexpr double largest_neglect = 0.04;
/// In kT: how far a formula, and a spline, may leave the profile where the data are blind.
constexpr double blind_freedom = 2;
constexpr double spline_freedom = 0.02;

/// Where the profile has become negligible for good: it is small, and the data would hardly miss it
/// once the rest has made up for it. `chi2` is about that profile.
double needed_cutoff(const ChannelGrid& grid, const Quadratic& chi2, const Vector& tolerance,
                     double lost_chi2, const Potential& formula) {
  const Index nodes = grid.nodes();
  const Vector profile = chi2.centre.head(nodes);
  const Vector stiffness = (grid.visibility().head(nodes) / spline_freedom).cwiseAbs2();
  Matrix curvature = chi2.curvature.topLeftCorner(nodes, nodes);
  curvature.diagonal() += stiffness;
  // The last rows of a triangular root hold the χ² of the last radii, with the others free.
  const Vector costs = (regular_cholesky(curvature) * profile).cwiseAbs2() -
                       stiffness.cwiseProduct(profile.cwiseAbs2());
  Index end = nodes;
  while (end > 0 && std::abs(profile[end - 1]) < tolerance[end - 1]) --end;
  while (end < nodes && costs.tail(nodes - end).sum() > lost_chi2) ++end;
  const double least = cutoff_over_edge * std::max(outermost_edge(formula), grid.diameter());
  return std::max(grid.edges()[std::min(end + 1, nodes)], least);
}

/// `chi2` is about the wanted profile.
Potential open_terms(const ChannelGrid& grid, const ChannelRules& rules, Potential formula,
                     const Quadratic& chi2, const Vector& tolerance, double lost_chi2) {
  const Vector& wanted = chi2.centre;
  const double needed =
      rules.has_free_cutoff
          ? std::min(needed_cutoff(grid, chi2, tolerance, lost_chi2, formula), rules.reach)
          : formula.cutoff;
  formula.cutoff = std::min(formula.cutoff, needed);
  Quadratic close = chi2;
  close += Pointwise{tolerance.cwiseAbs2().cwiseInverse(), wanted};
  Potential plain = fit_curve(grid, close.goal(), formula).potential;
  const Vector profile = grid.of(plain);
  if (((profile - wanted).array().abs() < tolerance.array()).all() && chi2(profile) < 1)
    return plain;
  formula.cutoff = needed;
  formula.terms.push_back(make_spline(spline_knots(grid, grid.inner_radius(), needed)));
  return formula;
}

/// A dihedral's table goes on beyond its turn, so that it is smooth where that closes.
Potential bonded_table(const ChannelGrid& grid, const Vector& profile) {
  const Index margin = grid.is_periodic() ? 3 : 0;
  const Vector& x = grid.radii();
  const double beyond = static_cast<double>(margin) * (x[1] - x[0]);
  const Vector knots =
      Vector::LinSpaced(grid.nodes() + 2 * margin, x[0] - beyond, x[grid.nodes() - 1] + beyond);
  return bonded_potential(
      {make_table(to_std(knots), to_std(grid.thermal_energy() * grid.onto(knots) * profile))});
}

}  // namespace

Potentials realise(const PotentialGrid& grids, const std::vector<ChannelRules>& rules,
                   const Inference& inference, Quadratic wanted, const Neglect& neglect) {
  const Eigen::ArrayXd seen = grids.visibility();
  const Vector tolerances =
      (negligible_error * inference.covariance().diagonal().array().sqrt() * seen)
          .max(negligible_resolution * neglect.resolution)
          .min(largest_neglect) /
      seen;
  Potentials terms = inference.formulas();
  Vector precision = blind_precision(grids);
  for (const int c : grids.fitted()) {
    const auto own = grids.range(c);
    if (rules[c].is_open && grids[c].is_bonded()) {
      terms[c] = bonded_table(grids[c], wanted.centre(own));
      continue;
    }
    if (rules[c].is_open && rules[c].allows_spline())
      terms[c] =
          open_terms(grids[c], rules[c], terms[c], held_quadratic(grids, wanted, wanted.centre, c),
                     tolerances(own), neglect.chi2);
    if ((rules[c].is_open && rules[c].allows_spline()) || terms[c].find(Form::spline) != nullptr)
      precision(own) = (grids[c].visibility() / spline_freedom).cwiseAbs2();
  }
  wanted.curvature.diagonal() += precision;
  return fit_beside_splines(grids, wanted, terms, rules);
}

Potentials fit_beside_splines(const PotentialGrid& grids, const Quadratic& chi2,
                              const Potentials& start, const std::vector<ChannelRules>& rules) {
  Potentials held = start;
  for (const int c : grids.fitted()) {
    if (!rules[c].is_open || start[c].find(Form::spline) == nullptr) continue;
    for (Term& term : held[c].terms) {
      if (!is_short_ranged(term) || is_edge(term.form) || term.form == Form::spline) continue;
      for (Parameter& parameter : term.parameters)
        parameter.fixed = parameter.fixed || parameter.kind != Kind::amplitude;
    }
  }
  Potentials fitted = fit_channels(grids, chi2, held);
  for (const int c : grids.fitted()) {
    for (const ParameterIndex index : free_parameters(start[c])) index.in(fitted[c]).fixed = false;
  }
  return fitted;
}

Vector blind_precision(const PotentialGrid& grids) {
  return (grids.visibility() / blind_freedom).cwiseAbs2();
}

}  // namespace pairinv
