#include <fmt/format.h>

#include "io/trajectories/frame_formats.h"

namespace pairinv {

Frame read_gro_frame(LineReader& file) {
  constexpr std::size_t name_column = 10;
  constexpr std::size_t first_column = 20;

  const std::size_t count = file.particle_count(file.line());
  Frame frame;
  std::string residue;
  Label molecule = no_label;
  for (std::size_t i = 0; i < count; ++i) {
    // Fields may touch; their width is the distance between two decimal points.
    const std::string_view line = file.line();
    const std::size_t point = line.find('.', first_column);
    const std::size_t next = point == std::string_view::npos ? point : line.find('.', point + 1);
    const std::size_t width = next - point;
    if (next == std::string_view::npos || line.size() < first_column + 3 * width)
      file.fail(fmt::format("expected the fixed-width columns of atom {} of {}", i + 1, count));
    const auto coordinate = [&](std::size_t axis) {
      return file.number(line.substr(first_column + axis * width, width));
    };
    frame.positions.emplace_back(coordinate(0), coordinate(1), coordinate(2));
    frame.types.emplace_back(trim(line.substr(name_column, 5)));
    // The numbers of residues begin again after 99999.
    if (!line.starts_with(residue) || i == 0) ++molecule;
    residue = line.substr(0, name_column);
    frame.molecules.push_back(molecule);
  }

  const std::vector<std::string_view>& box = file.words();
  if (box.size() != 3 && box.size() != 9) file.fail("expected the 3 or 9 numbers of the box");
  // v1(x) v2(y) v3(z) v1(y) v1(z) v2(x) v2(z) v3(x) v3(y), as places in the column-major cell.
  constexpr std::array places{0, 4, 8, 1, 2, 3, 5, 6, 7};
  for (std::size_t i = 0; i < box.size(); ++i) frame.cell(places.at(i)) = file.number(box[i]);
  return frame;
}

}  // namespace pairinv
