#include "io/tables/target_file.h"

#include "core/error.h"
#include "io/tables/grid_file.h"

namespace pairinv {

std::variant<RadialTable, VectorGrid> read_target_file(const fs::path& path,
                                                       const TableOptions& options,
                                                       const StatePoint& state, const Units& units,
                                                       std::vector<std::string>& notes) {
  if (is_hdf5_file(path)) return read_hdf5_grid(path, options, state.dimension, units, notes);
  if (!options.dataset.empty())
    throw InputError(
        fmt::format("{}: this is no HDF5 file; delete `dataset`", printable(path.string())));
  NumericTable table = read_numeric_table(path);
  if (holds_grid(table, options, state.dimension))
    return read_text_grid(table, options, state.dimension, units, notes);
  return read_target_table(std::move(table), options, state, units, notes);
}

}  // namespace pairinv
