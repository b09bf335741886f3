#include <fmt/format.h>

#include <boost/algorithm/string.hpp>

#include "io/trajectories/frame_comment.h"
#include "io/trajectories/frame_formats.h"

namespace pairinv {
namespace {

/// The value of key=value on the comment line, without its quotes or brackets.
std::string value_of(const std::string& comment, const std::string& key) {
  const std::string lower = fmt::format(" {}", boost::to_lower_copy(comment));
  for (std::size_t at = 0; (at = lower.find(key, at + 1)) != std::string::npos;) {
    const std::size_t equals = lower.find_first_not_of(" \t", at + key.size());
    if (std::isspace(static_cast<unsigned char>(lower[at - 1])) == 0 ||
        equals == std::string::npos || lower[equals] != '=') {
      continue;
    }
    const std::string_view rest = trim(std::string_view(lower).substr(equals + 1));
    if (rest.starts_with('"') || rest.starts_with('\''))
      return std::string(rest.substr(1, rest.find(rest.front(), 1) - 1));
    if (rest.starts_with("[[")) return std::string(rest.substr(0, rest.find("]]")));
    return std::string(rest.substr(0, rest.find_first_of(rest.starts_with('[') ? "]" : " \t")));
  }
  return "";
}

std::vector<std::string> fields(const std::string& text, const char* separators) {
  std::vector<std::string> parts;
  boost::split(parts, text, boost::is_any_of(separators));
  std::erase(parts, "");
  return parts;
}

struct Columns {
  std::size_t position = std::string::npos;
  std::size_t species = std::string::npos;
  std::size_t type = std::string::npos;
  std::size_t id = std::string::npos;
  std::size_t molecule = std::string::npos;
};

Columns find_columns(const std::string& properties, const LineReader& file) {
  if (properties.empty()) return {1, 0};
  const std::vector<std::string> parts = fields(properties, ":");
  Columns columns;
  for (std::size_t i = 0, column = 0; i + 2 < parts.size(); i += 3) {
    if (parts[i] == "pos") columns.position = column;
    if (parts[i] == "species" || (parts[i] == "z" && columns.species == std::string::npos))
      columns.species = column;
    if (parts[i] == "type") columns.type = column;
    if (parts[i] == "id") columns.id = column;
    if (names_molecules(parts[i])) columns.molecule = column;
    column += static_cast<std::size_t>(std::clamp(file.number(parts[i + 2]), 0.0, 1e6));
  }
  if (columns.species == std::string::npos) std::swap(columns.species, columns.type);
  if (columns.position == std::string::npos) file.fail("Properties= has no pos:R:3; add positions");
  return columns;
}

}  // namespace

Frame read_xyz_frame(LineReader& file, std::string& unit) {
  const std::size_t count = file.particle_count(file.line());
  const std::string comment(file.line());
  const std::vector<std::string> lattice = fields(value_of(comment, "lattice"), " \t,[]");
  if (!lattice.empty() && lattice.size() != 9)
    file.fail("expected the nine numbers of Lattice=\"ax ay az bx by bz cx cy cz\"");
  const FrameComment stated = read_comment(comment);
  if (!stated.unit.empty()) unit = stated.unit;
  Frame frame;
  frame.cell = stated.cell;
  for (int i = 0; i < std::ssize(lattice); ++i) frame.cell(i % 3, i / 3) = file.number(lattice[i]);
  const std::vector<std::string> periodic = fields(value_of(comment, "pbc"), " \t,[]");
  for (std::size_t axis = 0; periodic.size() == 3 && axis < 3; ++axis)
    frame.is_periodic.at(axis) = periodic[axis].find_first_of("f0") != 0;

  const Columns columns = find_columns(value_of(comment, "properties"), file);
  const bool typed = columns.species != std::string::npos;
  for (std::size_t i = 0; i < count; ++i) {
    const std::vector<std::string_view>& words = file.words();
    if (words.size() < columns.position + 3 || (typed && words.size() <= columns.species))
      file.fail(fmt::format("expected the columns of atom {} of {}", i + 1, count));
    const auto coordinate = [&](int axis) { return file.number(words[columns.position + axis]); };
    frame.positions.emplace_back(coordinate(0), coordinate(1), coordinate(2));
    if (typed) frame.types.emplace_back(words[columns.species]);
    if (columns.type < words.size()) frame.elements.emplace_back(words[columns.type]);
    if (columns.id < words.size()) frame.ids.push_back(label_of(words[columns.id]));
    if (columns.molecule < words.size())
      frame.molecules.push_back(label_of(words[columns.molecule]));
  }
  return frame;
}

}  // namespace pairinv
