// The content of a file, which is read once: it may be a pipe, and may hold several functions.

#pragma once

#include <variant>

#include "io/tables/target_table.h"
#include "measure/vector_grid.h"

namespace pairinv {

struct TargetFile {
  /// Throws InputError.
  explicit TargetFile(const fs::path& path);
  /// A table that was never in a file.
  TargetFile(const std::string& title, std::string_view text)
      : name(title), table(parse_table(text, title)) {}

  /// g₂ or S in the units of the input, as a function of one argument or on a grid, whichever the
  /// file holds. What was assumed or corrected is added to `notes`. Throws InputError.
  std::variant<TargetTable, VectorGrid> read(const TableOptions& options, const StatePoint& state,
                                             const Units& units,
                                             std::vector<std::string>& notes) const;

  std::string name;
  std::optional<SourceTable> table;  ///< of a text
  std::string hdf5_image;            ///< otherwise
};

}  // namespace pairinv
