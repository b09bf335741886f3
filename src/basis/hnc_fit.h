// Theory's potentials as goals on the grid, from which the first potential is fitted.

#pragma once

#include <map>

#include "data/comparison/residuals.h"
#include "posterior/potential_grid.h"

namespace pairinv {

/// An experiment's views of the fitted channels that it has, by channel of the force field.
using Views = std::map<int, ChannelView>;

/// δβv on an experiment's cells, channel after channel, for a unit change of each coordinate.
Matrix changes_on_cells(const PotentialGrid& grids, const Views& views,
                        const ReferenceStructure& reference);

/// ChannelGrid::visibility for all coordinates. Those of channels that it lacks get 0.
Vector visibility_in(const PotentialGrid& grids, const Views& views);

/// The potential that score matching found in an experiment's frames, against that of HNC.
struct FrameStart {
  double error = 0;  ///< its rms standard error where there are pairs, in kT
  double gap = 0;    ///< its rms distance from the HNC potential

  /// The square of the gap is the sum of the squared errors of the two.
  [[nodiscard]] bool beats_hnc() const { return 2 * square(error) < square(gap); }
};
/// Nothing if there is no such potential, or if the target has a hard core or a long tail, which it
/// does not allow for.
std::optional<FrameStart> judge_frames(const ReferenceStructure& reference);

/// An experiment's modified HNC potential, or that of its frames where that is better, to within
/// about 0.02 kT. `bases` say which channels have a hard core.
Pointwise hnc_pointwise(const PotentialGrid& grids, const Views& views, const Potentials& bases);

/// The changes of that potential's profile that its bridge function leaves open, as columns.
Matrix bridge_errors(const ChannelGrid& grid, const ChannelView& view);

/// As hnc_pointwise, and closer wherever an error would show in its structure.
Quadratic hnc_quadratic(const PotentialGrid& grids, const Views& views, const Residuals& rows,
                        const Matrix& jacobian, const Potentials& bases);

}  // namespace pairinv
