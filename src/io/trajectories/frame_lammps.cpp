#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "io/trajectories/frame_formats.h"
#include "io/trajectories/frame_units.h"

namespace pairinv {
namespace {

using Words = std::vector<std::string_view>;

struct DumpCell {
  Eigen::Matrix3d vectors = Eigen::Matrix3d::Zero();
  Eigen::Vector3d origin = Eigen::Vector3d::Zero();
};

/// Of each style of LAMMPS's `units`. Those of lj have no name.
std::string style_length(std::string_view style) {
  static const std::map<std::string_view, std::string> lengths{
      {"real", "angstrom"}, {"metal", "angstrom"}, {"si", metre}, {"cgs", "cm"},
      {"electron", "bohr"}, {"micro", "um"},       {"nano", "nm"}};
  return lengths.contains(style) ? lengths.at(style) : "";
}

DumpCell read_cell(LineReader& file, const Words& title) {
  const auto has = [&](std::string_view word) { return std::ranges::count(title, word) > 0; };
  const bool general = has("abc");
  const bool tilted = has("xy");
  Eigen::Matrix<double, 3, 4> rows = Eigen::Matrix<double, 3, 4>::Zero();
  for (int axis = 0; axis < 3; ++axis) {
    const Words& words = file.words();
    const int wanted = general ? 4 : tilted ? 3 : 2;
    if (std::ssize(words) < wanted)
      file.fail(fmt::format("expected {} numbers of the box", wanted));
    for (int i = 0; i < wanted; ++i) rows(axis, i) = file.number(words[i]);
  }
  if (general) return {rows.leftCols<3>().transpose(), rows.col(3)};

  // The bounds are those of a box around the tilted cell.
  const double xy = rows(0, 2);
  const double xz = rows(1, 2);
  const double yz = rows(2, 2);
  const Eigen::Vector3d extent = rows.col(1) - rows.col(0);
  Eigen::Matrix3d cell;
  cell << extent[0] - std::abs(xy) - std::abs(xz), xy, xz,  //
      0, extent[1] - std::abs(yz), yz,                      //
      0, 0, extent[2];
  return {cell,
          rows.col(0) - Eigen::Vector3d(std::min({0.0, xy, xz, xy + xz}), std::min(0.0, yz), 0)};
}

void read_atoms(LineReader& file, const Words& title, std::size_t count,
                const Eigen::Vector3d& origin, Frame& frame) {
  const std::size_t width = title.size() - 2;
  const auto column = [&](const std::string& name) {
    return static_cast<std::size_t>(std::find(title.begin() + 2, title.end(), name) -
                                    title.begin() - 2);
  };
  std::string suffix;
  for (const char* known : {"su", "s", "u", ""}) {
    if (column(std::string("x") + known) < width) suffix = known;
  }
  const std::array columns{column("x" + suffix), column("y" + suffix), column("z" + suffix)};
  if (columns[0] == width || columns[1] == width)
    file.fail("no positions among the columns; dump x y z, xs ys zs, xu yu zu or xsu ysu zsu");
  const std::size_t type = column("type");
  const std::size_t element = column("element") < width ? column("element") : column("typelabel");
  const std::size_t id = column("id");
  const std::size_t molecule = column("mol");
  const std::size_t mass = column("mass");

  for (std::size_t i = 0; i < count; ++i) {
    const Words& words = file.words();
    if (words.size() != width || words[0] == "ITEM:")
      file.fail(fmt::format("expected the {} columns of atom {} of {}", width, i + 1, count));
    Eigen::Vector3d position = Eigen::Vector3d::Zero();
    for (int axis = 0; axis < 3; ++axis) {
      if (columns.at(axis) < width) position[axis] = file.number(words[columns.at(axis)]);
    }
    frame.positions.push_back(suffix.starts_with('s') ? origin + frame.cell * position : position);
    if (id < width) frame.ids.push_back(label_of(words[id]));
    if (molecule < width) frame.molecules.push_back(label_of(words[molecule]));
    if (mass < width) frame.masses.push_back(file.number(words[mass]));
    if (type < width) frame.types.emplace_back(words[type]);
    if (element < width) (type < width ? frame.elements : frame.types).emplace_back(words[element]);
  }
}

}  // namespace

Frame read_lammps_frame(LineReader& file, std::string& unit) {
  Frame frame;
  DumpCell cell;
  std::optional<std::size_t> count;
  for (;;) {
    const Words& title = file.words();
    if (title.size() < 2 || title[0] != "ITEM:")
      file.fail("expected a line that starts with ITEM:");
    if (title[1] == "NUMBER") {
      count = file.particle_count(file.line());
    } else if (title[1] == "BOX") {
      for (std::size_t axis = 0; title.size() >= 6 && axis < 3; ++axis)
        frame.is_periodic.at(axis) = title[title.size() - 3 + axis] == "pp";
      cell = read_cell(file, title);
    } else if (title[1] == "UNITS") {
      unit = style_length(trim(file.line()));
    } else if (title[1] == "ATOMS") {
      if (!count) file.fail("ITEM: NUMBER OF ATOMS must come before the atoms");
      frame.cell = cell.vectors;
      read_atoms(file, title, *count, cell.origin, frame);
      return frame;
    } else {
      file.line();  // TIMESTEP and TIME have one line each
    }
  }
}

}  // namespace pairinv
