// The wording of an inversion's log.

#pragma once

#include <string>
#include <vector>

#include "assessment/verdict.h"
#include "core/units.h"
#include "inversion/state.h"

namespace pairinv {

/// Says so if theory will take long.
std::vector<std::string> theory_lines(const Settings& settings);

/// What theory made of the targets, and the boxes in which they are simulated.
std::vector<std::string> problem_lines(const Problem& problem, const Units& units);

/// With the thermodynamic values, and a further line for each state with a name.
std::string record_line(const Problem& problem, const Record& record, std::size_t number,
                        const Units& units, double elapsed);

/// How a finished inversion ended, and what to do about it.
std::string verdict_line(const Settings& settings, const InversionState& state,
                         const Doubts& doubts);

}  // namespace pairinv
