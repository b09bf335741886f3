// The verdict's reasons, as sentences for people.

#pragma once

#include "assessment/assessment.h"
#include "core/units.h"

namespace pairinv {

std::vector<std::string> verdict_reasons(const Problem& problem, const InversionState& state,
                                         const Assessment& found, const Units& units);

/// The table that has the flaw, as the summary names it; empty for a flaw of the state.
std::string flawed_table(const Channels& channels, const Flaw& flaw);

}  // namespace pairinv
