#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "io/files.h"

namespace pairinv {

/// A whole field as a number. Takes Fortran's 1.0D-3 and 1.0-103, a leading +, nan and inf.
std::optional<double> parse_number(std::string_view field, bool decimal_comma = false);

struct NumericRow {
  int line = 0;
  std::vector<double> values;  ///< NaN for an empty field
  char flag = 0;               ///< VOTCA's i, o or u
};

/// The numbers of a text table, whatever its separator and decimal mark.
struct NumericTable {
  std::string name;                 ///< for messages
  std::vector<std::string> header;  ///< the lines above the first row
  std::vector<NumericRow> rows;

  [[nodiscard]] bool header_has(std::string_view text) const;
  [[noreturn]] void fail(int line, const std::string& message) const;
};

/// Titles, headers, comments, blank rows and a footer are passed over. A broken line among the
/// rows is an InputError that names it.
NumericTable parse_table(std::string_view text, std::string name);
/// The same, of a file.
NumericTable read_numeric_table(const fs::path& path);

}  // namespace pairinv
