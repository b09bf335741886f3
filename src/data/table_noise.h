// The errors of a table that states none, or too few.

#pragma once

#include "measure/radial_table.h"

namespace pairinv {

/// By row, the error from printing a table with few digits. Rows that repeat a value share one
/// error, so theirs is widened by the root of their number.
std::vector<double> rounding_errors(const std::vector<double>& values);

/// The errors of a measured pattern: its own, or else the roughness about each row, because an
/// instrument's noise changes with k. Those of its rounding are added.
std::vector<double> pattern_errors(const RadialTable& table, const std::vector<double>& rounding);

}  // namespace pairinv
