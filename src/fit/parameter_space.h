#pragma once

#include <vector>

#include "fit/joint_fit.h"

namespace pairinv {

/// Where the data are blind, each radius is free to within about this many kT.
inline constexpr double blind_freedom = 2;

/// The changes of the profile that the parameters can make, and what limits them without data.
struct ParameterSpace {
  Matrix slopes;     ///< a column a parameter
  Matrix precision;  ///< of their prior: the blind freedom, their bounds, and a spline's smoothness
};

/// Those of a fit, with its ties. A cutoff that was chosen to fit is one more parameter.
ParameterSpace parameter_space(const PotentialGrid& grids, const JointFit& fit,
                               const std::vector<bool>& free_cutoffs);

/// The changes that the parameters can make, as orthonormal combinations that the data see
/// independently of each other, so differences along them suffer no cancellation. Only the
/// coordinates in which `seen` is not 0 change.
Matrix independent_directions(const PotentialGrid& grids, const Potentials& potentials,
                              const Matrix& metric, const Vector& seen);

/// A basis of the changes, each of about 1 kT, that the parameters and a spline up to each
/// channel's `spline_cutoffs` could make. A cutoff of 0 adds no spline.
Matrix reachable_changes(const PotentialGrid& grids, Potentials potentials,
                         const std::vector<double>& spline_cutoffs);

}  // namespace pairinv
