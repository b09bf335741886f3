#include "io/input/target_file.h"

#include "core/error.h"
#include "io/byte_stream.h"
#include "io/tables/grid_file.h"
#include "io/text.h"
#include "io/trajectories/frame_source.h"

namespace pairinv {

TargetFile::TargetFile(const fs::path& path) {
  constexpr std::size_t largest_hdf5_bytes = 1U << 30U;  // the whole file is held in memory
  ByteStream stream(path);
  name = stream.name();
  std::string bytes;
  stream.append_to(bytes);
  if (is_hdf5(bytes)) {
    stream.append_rest(bytes, largest_hdf5_bytes);
    hdf5_image = std::move(bytes);
    return;
  }
  const auto refuse_frames = [&](std::string_view start) {
    if (trajectory_format(start))
      throw InputError(name + ": this file holds configurations; name it as target.trajectory");
  };
  refuse_frames(bytes);
  stream.append_rest(bytes, largest_table_bytes);
  const std::string text = decode_text(std::move(bytes), name);
  refuse_frames(text);
  table.emplace(parse_table(text, name));
}

std::variant<TargetTable, VectorGrid> TargetFile::read(const TableOptions& options,
                                                       const StatePoint& state, const Units& units,
                                                       std::vector<std::string>& notes) const {
  if (!table) return read_hdf5_grid(hdf5_image, name, options, state.dimension, units, notes);
  if (!options.dataset.empty()) table->fail(0, "this is no HDF5 file; delete `dataset`");
  if (holds_grid(*table, options, state.dimension))
    return read_text_grid(*table, options, state.dimension, units, notes);
  return read_target_table(*table, options, state, units, notes);
}

}  // namespace pairinv
