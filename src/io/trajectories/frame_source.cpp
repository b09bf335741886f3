#include "io/trajectories/frame_source.h"

#include <array>
#include <cmath>
#include <utility>

#include "core/error.h"
#include "io/trajectories/frame_formats.h"

namespace pairinv {
namespace {

std::optional<TrajectoryFormat> binary_format(std::string_view start) {
  using namespace std::string_view_literals;
  const auto has_at = [&](std::size_t at, std::string_view mark) {
    return start.size() > at && start.substr(at).starts_with(mark);
  };
  if (has_at(0, "\0\0\x07\xCB"sv) || has_at(0, "\0\0\x07\xE7"sv)) return TrajectoryFormat::xtc;
  if (has_at(0, "\0\0\x07\xC9"sv)) return TrajectoryFormat::trr;
  if (has_at(4, "CORD") && start.substr(0, 4).find('\0') != std::string_view::npos)
    return TrajectoryFormat::dcd;
  if (has_at(0, "\xDF\x65\xDF\x65\xDF\x65\xDF\x65")) return TrajectoryFormat::gsd;
  if (has_at(0, "CDF\1") || has_at(0, "CDF\2")) return TrajectoryFormat::netcdf;
  if (is_hdf5(start)) return TrajectoryFormat::h5md;
  return std::nullopt;
}

/// A table may open with a count too. Its rows have fewer columns, or begin with an argument or an
/// index, which ascend.
bool are_xyz_atoms(std::string_view comment, std::string_view text) {
  constexpr int examined_lines = 6;
  const std::string lower = lower_case(comment);
  if (lower.find("lattice") != std::string::npos || lower.find("properties") != std::string::npos)
    return true;
  std::vector<std::string_view> words;
  double previous = -1;
  for (int i = 0; i < examined_lines && !text.empty(); ++i) {
    split_words(trim(take_line(text), " \r"), words);
    if (i > 0 && words.size() < 4) return true;
    if (words.size() < 4 || words[0].starts_with('#') || !parse_number(words[1]) ||
        !parse_number(words[3]))
      return false;
    const std::optional<double> first = parse_number(words[0]);
    if (!first || (is_count(words[0]) && *first <= previous)) return true;
    if (!is_count(words[0])) return false;
    previous = *first;
  }
  return text.empty();
}

/// A line of atoms in a .gro file has three numbers of 8 characters or more, after 20 others.
bool is_gro(std::string_view count, std::string_view text) {
  constexpr std::size_t first_number = 20;
  constexpr std::size_t shortest_line = 44;
  const std::string_view atom = take_line(text);
  return is_count(count) && atom.size() >= shortest_line && atom.find('.') >= first_number &&
         atom.find('.') < shortest_line && atom.find_first_of("=#") == std::string_view::npos;
}

class TextFrames : public FrameSource {
 public:
  explicit TextFrames(LineReader file) : file_(std::move(file)) {}

  std::optional<Frame> next() override {
    const bool gro = format == TrajectoryFormat::gro;
    // The title of a .gro frame may be blank, so there blank lines count.
    bool begun = false;
    try {
      if (gro) begun = !trim(file_.line()).empty();
      if (file_.at_end()) throw LineReader::CutOff();
      begun = true;
      if (gro) return read_gro_frame(file_);
      return (format == TrajectoryFormat::lammps ? read_lammps_frame : read_xyz_frame)(file_,
                                                                                       length_unit);
    } catch (const LineReader::CutOff&) {
      is_cut_off = begun || file_.is_cut_off();
    } catch (const InputError&) {
      if (!file_.unterminated()) throw;
      is_cut_off = true;
    }
    return std::nullopt;
  }

  [[nodiscard]] std::string place() const override { return file_.place(); }

 private:
  LineReader file_;
};

/// Spreadsheets put a title and notes above the header of a table, in up to so many lines.
constexpr int most_title_lines = 30;

/// Goes on to the header of a table of coordinates, if the file has one, and returns its title.
std::optional<std::string> find_table_header(LineReader& file) {
  std::string_view text = file.ahead();
  for (int lines = 0; lines <= most_title_lines; ++lines) {
    if (!names_coordinates(take_line(text), false)) continue;
    std::string title;
    for (; lines > 0; --lines) title.append(file.line()).append("\n");
    return title;
  }
  return std::nullopt;
}

}  // namespace

const char* format_name(TrajectoryFormat format) {
  return std::array{"LAMMPS dump", "XYZ",      "table of coordinates",
                    "gro",         "XTC",      "TRR",
                    "DCD",         "GSD",      "NetCDF",
                    "H5MD",        "in memory"}
      .at(static_cast<std::size_t>(format));
}

bool is_hdf5(std::string_view start) { return start.starts_with("\x89HDF"); }

std::optional<TrajectoryFormat> trajectory_format(std::string_view start) {
  if (const std::optional<TrajectoryFormat> binary = binary_format(start)) return binary;
  const auto next_line = [&] { return trim(take_line(start), " \t\r"); };
  std::string_view first = next_line();
  std::string_view second = next_line();
  // Empty frames show no format. One of XYZ has its count first, and one of .gro ends with a box.
  while (first == "0"
             ? !is_gro(second, start)
             : second == "0" && !first.empty() && !is_count(first) && !first.starts_with("ITEM:")) {
    if (first != "0") next_line();
    first = next_line();
    second = next_line();
  }
  while (first.empty() && second.empty() && !start.empty()) second = next_line();
  if ((first.empty() ? second : first).starts_with("ITEM:")) return TrajectoryFormat::lammps;
  if (names_coordinates(first, true)) return TrajectoryFormat::table;
  if (is_gro(second, start)) return TrajectoryFormat::gro;
  if (!is_count(first.empty() ? second : first)) return std::nullopt;
  const std::string_view comment = first.empty() ? next_line() : second;
  return are_xyz_atoms(comment, start) ? std::optional(TrajectoryFormat::xyz) : std::nullopt;
}

Label label_of(std::string_view word) {
  constexpr double largest_exact = 1e15;
  const double number = parse_number(word).value_or(0.5);
  if (number == -1) return no_label;
  return number >= 0 && number < largest_exact && number == std::floor(number)
             ? static_cast<Label>(number)
             : std::hash<std::string_view>()(word);
}

bool names_molecules(std::string_view name) {
  std::string letters(name);
  std::erase_if(letters, [](char sign) { return sign == '_' || sign == '-' || sign == ' '; });
  constexpr std::array names{
      "mol",   "molid",   "molecule",      "moleculeid", "moleculeidentifier",
      "resid", "residue", "residuenumbers"};
  return std::ranges::count(names, letters) > 0;
}

void FrameSource::fail(const std::string& message) const {
  throw InputError(fmt::format("{}: {}", place(), message));
}

std::unique_ptr<FrameSource> open_frames(const fs::path& path, const fs::path& topology) {
  ByteStream stream(path);
  const std::string name = stream.name();
  std::string start;
  stream.append_to(start);
  if (start.empty()) throw InputError(name + " is empty; let it be written first");
  if (const std::optional<TrajectoryFormat> format = binary_format(start)) {
    if (!stream.is_plain_file()) {
      throw InputError(fmt::format("{}: {} is read from a plain file only; unpack it or save it",
                                   name, format_name(*format)));
    }
    return open_binary_frames(path, *format, topology);
  }
  LineReader file(std::move(stream), start);
  std::optional<TrajectoryFormat> format = trajectory_format(file.ahead());
  const std::optional<std::string> title = format ? std::nullopt : find_table_header(file);
  if (title) format = TrajectoryFormat::table;
  if (!format) {
    decode_text(start, name);  // names an archive as such
    throw InputError(name +
                     " is not a LAMMPS dump, nor an XYZ, gro, XTC, TRR, DCD, GSD, NetCDF or H5MD "
                     "file, nor a table whose header names frame, x and y; convert it to one");
  }
  if (!topology.empty())
    throw InputError(name +
                     " needs no topology, unless `system.molecules` is given; delete that option");
  if (format == TrajectoryFormat::table)
    return open_table_frames(std::move(file), name, title.value_or(""));
  auto frames = std::make_unique<TextFrames>(std::move(file));
  frames->format = *format;
  if (format == TrajectoryFormat::gro) frames->length_unit = "nm";
  return frames;
}

}  // namespace pairinv
