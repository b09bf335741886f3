#include "fit/parameter_space.h"

#include <cmath>

#include "fit/parameters.h"
#include "fit/ties.h"

namespace pairinv {
namespace {

/// A combination of unit columns with a smaller square norm is rounding, not a direction.
constexpr double least_independent_share = 1e-9;
/// The norm of a change of 1 kT over some ten radii.
constexpr double norm_of_one_kt = 3;
/// A cutoff's slope is the change when it grows by this factor.
constexpr double cutoff_stretch = 1.05;
/// In scaled units: a shape parameter is taken to be uniform over this range.
constexpr double shape_range = 10;
/// The radii in a shell of neighbours. Where the data are blind they may all move together, so the
/// blind freedom must not narrow as the root of their number.
constexpr double radii_per_shell = 40;
/// Keeps the prior of an unbounded amplitude proper.
constexpr double least_precision = 1e-8;

Vector visible_norms(const PotentialGrid& grids, const Matrix& columns) {
  Vector norms(columns.cols());
  for (Index j = 0; j < norms.size(); ++j)
    norms[j] =
        std::max(stable_norm(grids.visibility().cwiseProduct(columns.col(j))), std::sqrt(tiny));
  return norms;
}

Matrix orthonormal(const PotentialGrid& grids, Matrix columns) {
  columns *= visible_norms(grids, columns).cwiseInverse().asDiagonal();
  const Eigensystem overlap = eigensystem(weighted_gram(columns, grids.visibility().cwiseAbs2()));
  const Index kept = (overlap.values.array() > least_independent_share).count();
  return product(columns, overlap.vectors.rightCols(kept)) *
         overlap.values.tail(kept).cwiseSqrt().cwiseInverse().asDiagonal();
}

Matrix all_tangents(const PotentialGrid& grids, const Potentials& potentials) {
  return beside(grids.join([&](int c) { return tangent(grids[c], potentials[c]); }),
                tied_tangent(grids, potentials));
}

double prior_range(const Parameter& parameter) {
  return parameter.kind == Kind::amplitude ? parameter.upper - parameter.lower : shape_range;
}

}  // namespace

ParameterSpace parameter_space(const PotentialGrid& grids, const JointFit& fit,
                               const std::vector<bool>& free_cutoffs) {
  const Potentials& potentials = fit.potentials;
  Matrix slopes = beside(all_tangents(grids, potentials), grids.join([&](int c) -> Matrix {
    if (!free_cutoffs[c] || potentials[c].free_parameters() == 0) return Matrix(grids[c].size(), 0);
    Potential longer = potentials[c];
    longer.cutoff *= cutoff_stretch;
    return grids[c].of(longer) - grids[c].of(potentials[c]);
  }));
  const Vector sizes = visible_norms(grids, slopes) / norm_of_one_kt;
  slopes *= sizes.cwiseInverse().asDiagonal();
  Matrix precision =
      weighted_gram(slopes, (grids.visibility() / blind_freedom).cwiseAbs2()) / radii_per_shell;

  std::vector<double> ranges;
  for (const int c : grids.fitted()) {
    std::vector<Index> spline = spline_columns(potentials[c]);
    for (Index& column : spline) column += std::ssize(ranges);
    if (!spline.empty()) {
      const Matrix root = fit.priors[c].root * sizes(spline).cwiseInverse().asDiagonal();
      precision(spline, spline) += product(root.transpose(), root);
    }
    for (const ParameterIndex index : free_parameters(potentials[c]))
      ranges.push_back(prior_range(index.in(potentials[c])));
  }
  for (const std::string& label : tie_labels(potentials))
    ranges.push_back(prior_range(tied_parameter(potentials, label)));
  ranges.resize(sizes.size(), shape_range);
  // A uniform distribution has a twelfth of its range squared as its variance.
  precision.diagonal().array() +=
      12 / (to_vector(ranges).array() * sizes.array()).square() + least_precision;
  return {slopes, precision};
}

Matrix independent_directions(const PotentialGrid& grids, const Potentials& potentials,
                              const Matrix& metric, const Vector& seen) {
  const Matrix basis =
      orthonormal(grids, seen.cwiseSign().asDiagonal() * all_tangents(grids, potentials));
  return product(basis,
                 eigensystem(product(Matrix(basis.transpose()), product(metric, basis))).vectors);
}

Matrix reachable_changes(const PotentialGrid& grids, Potentials potentials,
                         const std::vector<double>& spline_cutoffs) {
  const Matrix own = all_tangents(grids, potentials);
  for (const int c : grids.fitted()) {
    const double cutoff = spline_cutoffs[c];
    potentials[c] = no_potential();
    if (cutoff > 0)
      potentials[c] = {{make_spline(spline_knots(grids[c], grids[c].inner_radius(), cutoff))},
                       cutoff};
  }
  return norm_of_one_kt * orthonormal(grids, beside(own, grids.join([&](int c) {
                                        return tangent(grids[c], potentials[c]);
                                      })));
}

}  // namespace pairinv
