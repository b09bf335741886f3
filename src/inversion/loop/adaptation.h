// Brings a stored state under this release and this job.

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

/// For a run whose simulations can no longer be used: a `fresh` state with its potential, if that
/// was any good.
InversionState restarted(const Settings& settings, const InversionState& earlier,
                         InversionState fresh);

/// Brings the state of an earlier job under this job's budget. Returns true if that changes the
/// iteration under way, whose simulations then no longer apply.
bool adapt_to_budget(Problems& problems, InversionState& state);

}  // namespace pairinv
