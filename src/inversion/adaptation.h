#pragma once

#include "inversion/state.h"

namespace pairinv {

/// Whether the stored simulations were measured on the bins and shells of these problems.
bool has_same_bins(Problems& problems, const InversionState& state);

/// Whether the accepted simulation misses these problems' targets by as much as it did when it was
/// made. If not, the data are now read or corrected in another way.
bool has_same_target(Problems& problems, const InversionState& state);

/// Fits the state of another release to this one's rows and grid. The history and the ensembles are
/// measured columns, and stay. Jacobians and secants of other rows are dropped, to be measured
/// again, as is a band on other radii. Returns false if nothing had to change.
/// The columns themselves must be on the same bins.
bool adapt_to_release(Problems& problems, InversionState& state);

}  // namespace pairinv
