#pragma once

#include "inversion/state.h"

namespace pairinv {

/// Whether the stored simulations were measured on the bins and shells of these problems.
bool has_same_bins(Problems& problems, const InversionState& state);

/// Fits the state of another release to this one's rows and grid. The history and the ensembles are
/// measured columns, and stay. Jacobians and secants of other rows are dropped, to be measured
/// again, and a band on other radii is estimated again. Returns false if nothing had to change.
/// Throws InputError if the columns themselves are on other bins.
bool adapt_to_release(Problems& problems, InversionState& state);

}  // namespace pairinv
