// The rows of one function in a table.

#pragma once

#include "io/tables/numeric_table.h"

namespace pairinv {

/// A row of one function.
struct Sample {
  int line;
  int label;
  double x;
  double y;
  double error;
};
using Samples = std::vector<Sample>;

/// `columns` are counted from 1. A row that lacks one of their numbers is added to `gaps`.
Samples extract_samples(const NumericTable& table, const std::vector<int>& columns, Gaps& gaps);

/// Whether its numbers are finite, and its argument and error are not negative.
bool is_usable(const Sample& sample);

/// Whether so many arguments occur again that the rows are several tables.
bool are_several_tables(const Samples& samples);

/// Puts the rows in order, and averages those of one argument. Returns the arguments that had
/// several values. Throws InputError for a value that cannot be used, or for too few rows.
std::vector<double> sort_samples(const NumericTable& table, Samples& samples, std::size_t fewest);

}  // namespace pairinv
