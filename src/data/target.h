// The tables of g₂ and S that a potential is to give.

#pragma once

#include <span>
#include <vector>

#include "core/geometry.h"
#include "core/interpolation.h"
#include "data/calibration.h"
#include "measure/radial_table.h"
#include "model/channels.h"

namespace pairinv {

/// Of one channel. A mixture's S are Faber-Ziman partials, which tend to 1; harmonics tend to 0.
struct Target {
  RadialTable g2;
  RadialTable structure_factor;
  int particles = 0;  ///< of the simulation behind the target; 0: infinite
  /// In the radial channel of an anisotropic target: all of S, for the wavevectors of a box.
  std::function<double(const Vector3&)> structure_at{};
  Calibration g2_calibration{};
  Calibration structure_calibration{};
  std::optional<Transform> transform{};  ///< if g₂ is one
  RadialTable frame_potential{};         ///< βv from the frames behind it, by score matching
  /// The standard deviation of the errors of the coordinates behind g₂. All pairs have the same.
  std::optional<Stated> position_error{};
};

/// By channel.
using Targets = std::vector<Target>;

/// The squared difference of even `order` about one row, scaled so that for independent noise its
/// mean is the variance there over `relative_variance`. It needs order / 2 rows on either side.
double noise_from_roughness(std::span<const double> rows, std::size_t centre, int order,
                            double relative_variance = 1);

/// The errors of a table of g₂ or of a harmonic that has none, if its roughness is the noise of
/// counting pairs. `mean` is g₂ over all directions, on the same rows.
std::vector<double> counting_errors(const RadialTable& table, const RadialTable& mean,
                                    int dimension);

/// g₂ rises at the distance where it passes this share of its plateau.
inline constexpr double rise_height = 0.5;

/// The mean spacing of a liquid. In a gas the first peak lies closer, a little beyond the rise.
double neighbour_distance(double rise, const StatePoint& state);

/// The statistics of all particles, whatever their species and directions. They are those of a
/// system of one isotropic species, so all that holds for one holds for them. A function that
/// some pair lacks stays empty.
Target overall_target(const Channels& channels, const Targets& targets);

}  // namespace pairinv
