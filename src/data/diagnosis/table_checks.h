#pragma once

#include <string>
#include <vector>

#include "measure/radial_table.h"

// What the diagnoses of g₂ and of S share.

namespace pairinv {

inline constexpr const char* g2_key = "target.g2";
inline constexpr const char* structure_key = "target.structure_factor";

void keep_rows(RadialTable& table, std::size_t begin, std::size_t end);

/// The mean under a smooth window, which lets oscillations cancel; NaN if it holds few rows.
double level_between(const RadialTable& table, double from, double to);

/// The largest distance of the values from `level`.
double swing_between(const RadialTable& table, double from, double to, double level);

std::size_t highest_row(const RadialTable& table, double from = 0);

std::size_t main_peak(const RadialTable& table, bool is_structure_factor);

/// Whether the table falls into a clear trough after its peak, as only a dense fluid's does.
bool is_layered(const RadialTable& table, std::size_t peak);

/// The distance of neighbours by the main peak, in mean spacings: about 1 in a dense fluid. NaN for
/// any other.
double neighbours_by_peak(const RadialTable& table, bool is_structure_factor,
                          const StatePoint& state);

/// Refuses a dense fluid whose main peak does not suit its density.
void check_main_peak(const RadialTable& table, bool is_structure_factor, const StatePoint& state);

/// The same for the table of all particles, if its peak suits the other function better.
void check_function(const RadialTable& total, bool is_structure_factor, const StatePoint& state);

/// Divides the table by its plateau, if that is clearly not 1, and returns the divisor.
/// `allowance` is how far below 1 the plateau may lie for a reason that is dealt with elsewhere.
double level_off(RadialTable& table, const char* key, const char* name, double allowance,
                 std::vector<std::string>& notes);

}  // namespace pairinv
