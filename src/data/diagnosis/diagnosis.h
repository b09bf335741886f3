// The diagnosis of all tables of one state.

#pragma once

#include <string>
#include <vector>

#include "core/geometry.h"
#include "data/target.h"

namespace pairinv {

/// Looks for the usual mistakes in tables that users bring. Each is corrected, with a line in
/// `notes`, or refused by an InputError that gives the remedy.
void diagnose_targets(const Channels& channels, Targets& targets, const StatePoint& state,
                      std::vector<std::string>& notes);

}  // namespace pairinv
