// Plain measures of a table, which the diagnoses and the flaws share.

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

/// A larger offset of a plateau is a wrong column or kind, and not a normalisation.
inline constexpr double largest_level_error = 0.1;

/// The λ in   table = λ × (the function of an infinite system).
struct Level {
  double value = 1;
  double error = 0;  ///< not a number if the table says nothing
};

/// Of the outer rows, with a bound on its error. Checkpoints of formats 1 and 2 depend on it.
Level rough_level(const RadialTable& table);

/// That level if it is clearly not 1, and else 1. Throws InputError if it is too far off.
double evident_level(const RadialTable& table, const char* key, const char* name);

/// Divides the table by its evident level, and returns the divisor.
double level_off(RadialTable& table, const char* key, const char* name,
                 std::vector<std::string>& notes);

}  // namespace pairinv
