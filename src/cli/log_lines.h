#pragma once

#include <string>
#include <vector>

#include "inversion/verdict.h"
#include "io/results/results.h"
#include "io/units.h"

namespace pairinv {

// The wording of an inversion's log.

/// What theory made of a state's target, and the box in which it is simulated.
std::vector<std::string> box_lines(const Box& box, const Units& units);

std::string misfit_text(const Misfit& misfit);
/// What follows an iteration's line: the thermodynamic values, and a line for each state with a
/// name.
std::string states_text(const Problem& problem, const Record& record, const Units& units);

/// How a finished inversion ended, and what to do about it.
std::string verdict_line(const Settings& settings, const InversionState& state,
                         const Doubts& doubts);

}  // namespace pairinv
