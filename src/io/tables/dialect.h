// The separators and the decimal marks of text tables.

#pragma once

#include <string_view>
#include <vector>

// How the lines of a text table are cut into fields, and which of these hold numbers.

namespace pairinv {

struct Dialect {
  char separator;  ///< a space stands for any run of blanks
  bool decimal_comma;
  std::vector<std::size_t> text_columns{};  ///< counted from 0
};

/// Whether the line is blank or a comment.
bool is_ignorable(std::string_view line);

/// What programs write where they have no number: nothing, nan, n/a, #DIV/0! and the like.
bool is_missing(std::string_view field);

/// Leaves out a comment at the end, and stops at `most` fields.
void split_fields(std::string_view line, char separator, std::size_t most,
                  std::vector<std::string_view>& fields);

/// That in which most lines are rows.
Dialect detect_dialect(std::string_view text);

}  // namespace pairinv
