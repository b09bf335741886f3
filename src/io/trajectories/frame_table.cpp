// Tables with a row for each particle in each frame, as trackpy, TrackMate and spreadsheets write.

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "core/error.h"
#include "io/tables/dialect.h"
#include "io/trajectories/frame_comment.h"
#include "io/trajectories/frame_formats.h"
#include "io/trajectories/frame_units.h"
#include "io/unit_names.h"

namespace pairinv {
namespace {

/// TrackMate repeats its header in so many further rows.
constexpr int most_further_headers = 3;
/// The whole table is in memory, at some 60 bytes a row.
constexpr long most_coordinate_rows = 50'000'000;
constexpr double largest_coordinate = 1e30;
constexpr const char* pixel = "pixel";
constexpr std::size_t no_column = std::string_view::npos;

/// Blanks separate the fields only if there is none of the other signs.
char separator_of(std::string_view header) {
  for (const char sign : {'\t', ';', ','}) {
    if (header.find(sign) != std::string_view::npos) return sign;
  }
  return ' ';
}

void split_columns(std::string_view line, char separator, std::vector<std::string_view>& fields) {
  if (separator == ' ') {
    split_words(line, fields);
  } else {
    fields.clear();
    bool is_quoted = false;
    for (std::size_t begin = 0, i = 0; i <= line.size(); ++i) {
      if (i < line.size() && line[i] == '"') is_quoted = !is_quoted;
      if (i < line.size() && (line[i] != separator || is_quoted)) continue;
      fields.push_back(line.substr(begin, i - begin));
      begin = i + 1;
    }
  }
  for (std::string_view& field : fields) field = trim(field, " \t\"");
}

std::optional<double> cell_number(std::string_view field) {
  return parse_number(field, field.find(',') != std::string_view::npos);
}

/// That of a length, or `pixel`; empty if the text names none.
std::string column_unit(std::string_view text) {
  const std::string word(trim(text, " ()[]/"));
  constexpr std::array pixels{"px", "pix", "pixel", "pixels", "voxel", "voxels"};
  if (std::ranges::count(pixels, lower_case(word)) > 0) return pixel;
  return word == metre ? metre : length_unit_named(word).value_or("");
}

/// Such as "x", "X (µm)", "x/nm" or "x_px".
struct Heading {
  explicit Heading(std::string_view field) {
    std::size_t end = field.find_first_of("([/");
    // One letter may be the name of a species.
    if (const std::size_t last = field.find_last_of("_ ");
        end == std::string_view::npos && last != std::string_view::npos &&
        last + 2 < field.size() && !column_unit(field.substr(last + 1)).empty())
      end = last;
    name = lower_case(trim(field.substr(0, end)));
    if (end != std::string_view::npos) unit = column_unit(field.substr(end + 1));
  }

  std::string name;
  std::string unit;
};

std::vector<Heading> headings_of(std::string_view header, char separator) {
  std::vector<std::string_view> fields;
  split_columns(trim(header, "# \r"), separator, fields);
  std::vector<Heading> headings;
  for (const std::string_view field : fields) {
    // Among blanks, a unit in brackets belongs to the name before it.
    if (separator == ' ' && !headings.empty() && field.find_first_of("([") == 0)
      headings.back().unit = column_unit(field);
    else
      headings.emplace_back(field);
  }
  return headings;
}

struct CoordinateColumns {
  explicit CoordinateColumns(std::string_view header) : separator(separator_of(header)) {
    const std::vector<Heading> headings = headings_of(header, separator);
    const auto find_if = [&](const auto& is_meant) {
      const auto found = std::ranges::find_if(headings, is_meant, &Heading::name);
      return found == headings.end() ? no_column
                                     : static_cast<std::size_t>(found - headings.begin());
    };
    // The first that has the likeliest name wins.
    const auto find = [&](const std::vector<std::string>& names) {
      std::size_t column = no_column;
      for (std::size_t i = 0; i < names.size() && column == no_column; ++i)
        column = find_if([&](const std::string& name) { return name == names[i]; });
      return column;
    };
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::string letter(1, "xyz"[axis]);
      axes.at(axis) = find({letter, "position_" + letter, "position " + letter, "pos_" + letter,
                            letter + "_position"});
      if (axes.at(axis) != no_column) units.at(axis) = headings[axes.at(axis)].unit;
    }
    frame = find({"frame", "frames", "frame_number", "frame number", "slice", "step", "timestep",
                  "t", "time"});
    species = find({"species", "type", "element", "kind"});
    id = find({"particle", "track_id", "trackid", "id"});
    molecule = find_if(names_molecules);
    unit = find({"unit", "units"});
  }

  /// From a further row of the header, or from a column that names the unit.
  void take_units(const std::vector<std::string_view>& fields, bool is_header) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::size_t column = is_header ? axes.at(axis) : unit;
      if (units.at(axis).empty() && column < fields.size())
        units.at(axis) = column_unit(fields[column]);
    }
  }

  /// What brings each axis to the unit of x.
  [[nodiscard]] Eigen::Vector3d factors() const {
    const auto is_length = [](const std::string& name) { return !name.empty() && name != pixel; };
    return Eigen::Vector3d::NullaryExpr([&](Eigen::Index axis) {
      const std::string& own = units.at(axis);
      return is_length(own) && is_length(units[0]) ? length_ratio(own, units[0]) : 1;
    });
  }

  char separator;
  std::array<std::size_t, 3> axes{};
  std::array<std::string, 3> units;
  std::size_t frame = no_column;
  std::size_t species = no_column;
  std::size_t id = no_column;
  std::size_t molecule = no_column;
  std::size_t unit = no_column;
};

class TableFrames : public FrameSource {
 public:
  TableFrames(LineReader file, std::string name, std::string_view title) : name_(std::move(name)) {
    format = TrajectoryFormat::table;
    CoordinateColumns columns(file.line());
    bounds[0].setConstant(largest_coordinate);
    bounds[1].setConstant(-largest_coordinate);
    std::vector<std::string_view> fields;
    for (int line = 0; !file.at_end(); ++line) {
      const std::string_view text = file.line();
      if (trim(text).starts_with('#')) continue;
      split_columns(text, columns.separator, fields);
      const bool is_header =
          rows == 0 && line < most_further_headers &&
          std::ranges::none_of(fields, [](auto field) { return cell_number(field).has_value(); });
      if (rows == 0) {
        columns.take_units(fields, is_header);
        factors_ = columns.factors();
      }
      if (!is_header) add_row(file, columns, fields);
    }
    is_in_pixels = std::ranges::count(columns.units, pixel) > 0;
    if (!is_in_pixels)
      length_unit = columns.units[0].empty() ? read_comment(title).unit : columns.units[0];
    is_cut_off = file.is_cut_off();
    if (rows == 0)
      file.fail(incomplete_rows > 0
                    ? "every row lacks a coordinate or its frame; delete an empty column"
                    : "the table has no row of coordinates; check its columns");
    next_ = frames_.begin();
  }

  std::optional<Frame> next() override {
    if (next_ == frames_.end()) return std::nullopt;
    label_ = next_->first;
    return std::move(next_++->second);
  }

  [[nodiscard]] std::string place() const override {
    return fmt::format("{}, frame {}", name_, label_);
  }

 private:
  void add_row(const LineReader& file, const CoordinateColumns& columns,
               const std::vector<std::string_view>& fields) {
    // A tracker leaves a gap where it lost a particle.
    const auto number = [&](std::size_t column) {
      if (column == no_column) return 0.0;
      if (column >= fields.size()) return std::nan("");
      const std::optional<double> value = cell_number(fields[column]);
      if (!value && is_missing(fields[column])) return std::nan("");
      if (!value || std::abs(*value) > largest_coordinate)
        file.fail(fmt::format("expected a finite number, not \"{}\"; mend the line",
                              printable(fields[column], 40)));
      return *value;
    };
    const Eigen::Vector3d position = factors_.cwiseProduct(
        Eigen::Vector3d(number(columns.axes[0]), number(columns.axes[1]), number(columns.axes[2])));
    const double label = number(columns.frame);
    if (std::isnan(position.sum() + label) ||
        (columns.species != no_column && columns.species >= fields.size())) {
      ++incomplete_rows;
      return;
    }
    if (++rows > most_coordinate_rows)
      file.fail(
          fmt::format("the table is beyond the limit of {} rows; split it", most_coordinate_rows));
    Frame& frame = frames_[label];
    frame.positions.push_back(position);
    if (columns.species != no_column) frame.types.emplace_back(fields[columns.species]);
    if (columns.id < fields.size()) frame.ids.push_back(label_of(fields[columns.id]));
    if (columns.molecule < fields.size())
      frame.molecules.push_back(label_of(fields[columns.molecule]));
    bounds = {bounds[0].cwiseMin(position), bounds[1].cwiseMax(position)};
  }

  std::string name_;
  Eigen::Vector3d factors_ = Eigen::Vector3d::Ones();
  std::map<double, Frame> frames_;
  std::map<double, Frame>::iterator next_;
  double label_ = 0;
};

}  // namespace

bool names_coordinates(std::string_view line, bool with_frame) {
  const CoordinateColumns columns(line);
  const bool has_plane = columns.axes[0] != no_column && columns.axes[1] != no_column;
  const bool has_frame = columns.axes[0] != no_column && columns.frame != no_column;
  return with_frame ? has_plane && has_frame : has_plane || has_frame;
}

std::unique_ptr<FrameSource> open_table_frames(LineReader file, const std::string& name,
                                               std::string_view title) {
  return std::make_unique<TableFrames>(std::move(file), name, title);
}

}  // namespace pairinv
