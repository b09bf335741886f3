// The numbers of a text table, whatever its separator and decimal mark.

#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "io/files.h"

namespace pairinv {

/// Of a function of one argument; the second holds for grids, and for many blocks in one file.
inline constexpr std::size_t most_table_rows = 100000;
inline constexpr std::size_t most_file_rows = 5000000;
inline constexpr std::size_t largest_table_bytes = 64U << 20U;  // the whole text is held in memory

struct NumericRow {
  int line = 0;
  std::int16_t label = -1;       ///< its text, among the table's labels
  char flag = 0;                 ///< VOTCA's i, o or u
  std::vector<double> values{};  ///< NaN for a field without a number
};

/// The lines of text or comment that stand between two rows.
struct Caption {
  int next_line;  ///< of the row below
  std::vector<std::string> lines;
};

/// The lines that are rows but for missing numbers.
struct Gaps {
  std::vector<int> first_lines{};
  long count = 0;

  void add(int line);
};

struct NumericTable {
  std::string name;                   ///< for messages
  std::vector<std::string> header{};  ///< the lines above the first row
  std::vector<NumericRow> rows{};
  std::vector<Caption> captions{};
  std::vector<std::string> labels{};
  Gaps gaps{};
  bool is_transposed = false;  ///< the file has the columns as its rows

  /// That of a usual row.
  [[nodiscard]] std::size_t width() const { return rows[rows.size() / 2].values.size(); }
  [[nodiscard]] bool header_has(std::string_view text) const;
  [[noreturn]] void fail(int line, const std::string& message) const;
  [[noreturn]] void refuse_length(std::size_t limit) const;
};

/// Titles, headers, comments, blank rows and a footer are passed over. A broken line among the
/// rows is an InputError that names it.
NumericTable parse_table(std::string_view text, std::string name);
/// The same, of a file.
NumericTable read_numeric_table(const fs::path& path);

}  // namespace pairinv
