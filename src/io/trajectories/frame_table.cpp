// Tables with a row for each particle in each frame, as trackpy, TrackMate and spreadsheets write.

#include <fmt/format.h>
#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "core/error.h"
#include "io/trajectories/frame_formats.h"
#include "io/units.h"

namespace pairinv {
namespace {

/// TrackMate repeats its header in so many further rows.
constexpr int most_further_headers = 3;
/// The whole table is in memory, at some 60 bytes a row.
constexpr long most_coordinate_rows = 50'000'000;
constexpr double largest_coordinate = 1e30;
constexpr std::size_t no_column = std::string_view::npos;

/// Blanks separate the fields only if there is none of the other signs.
char separator_of(std::string_view header) {
  for (const char sign : {'\t', ';', ','}) {
    if (header.find(sign) != std::string_view::npos) return sign;
  }
  return ' ';
}

void split_fields(std::string_view line, char separator, std::vector<std::string_view>& fields) {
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

struct CoordinateColumns {
  explicit CoordinateColumns(std::string_view header) : separator(separator_of(header)) {
    std::vector<std::string_view> fields;
    split_fields(trim(header, "# \r"), separator, fields);
    // The first that has the likeliest name wins.
    const auto find = [&](const std::vector<std::string>& names) {
      for (const std::string& name : names) {
        for (std::size_t i = 0; i < fields.size(); ++i) {
          if (lower_case(trim(fields[i].substr(0, fields[i].find_first_of("([/")))) == name)
            return i;
        }
      }
      return no_column;
    };
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::string letter(1, "xyz"[axis]);
      axes.at(axis) = find({letter, "position_" + letter, "position " + letter, "pos_" + letter,
                            letter + "_position"});
    }
    frame = find({"frame", "frames", "frame_number", "frame number", "slice", "step", "timestep",
                  "t", "time"});
    species = find({"species", "type", "element", "kind"});
    if (axes[0] == no_column) return;
    const std::string_view x = fields[axes[0]];
    if (const std::size_t open = x.find_first_of("([/"); open != std::string_view::npos)
      unit = length_unit_named(std::string(trim(x.substr(open + 1), " )]"))).value_or("");
  }

  char separator;
  std::array<std::size_t, 3> axes{};
  std::size_t frame = no_column;
  std::size_t species = no_column;
  std::string unit;
};

class TableFrames : public FrameSource {
 public:
  TableFrames(LineReader file, std::string name) : name_(std::move(name)) {
    format = TrajectoryFormat::table;
    const CoordinateColumns columns(file.line());
    length_unit = columns.unit;
    bounds[0].setConstant(largest_coordinate);
    bounds[1].setConstant(-largest_coordinate);
    std::vector<std::string_view> fields;
    for (int line = 0; !file.at_end(); ++line) {
      const std::string_view text = file.line();
      if (trim(text).starts_with('#')) continue;
      split_fields(text, columns.separator, fields);
      const bool is_header =
          rows == 0 && line < most_further_headers &&
          std::ranges::none_of(fields, [](auto field) { return cell_number(field).has_value(); });
      if (!is_header) add_row(file, columns, fields);
    }
    is_cut_off = file.is_cut_off();
    if (rows == 0) file.fail("the table has no row of coordinates; check its columns");
    next_ = frames_.begin();
  }

  std::optional<Frame> next() override {
    if (next_ == frames_.end()) return std::nullopt;
    label_ = next_->first;
    return std::move(next_++->second);
  }

 private:
  void add_row(const LineReader& file, const CoordinateColumns& columns,
               const std::vector<std::string_view>& fields) {
    // A tracker leaves a gap where it lost a particle.
    const auto number = [&](std::size_t column) {
      if (column == no_column) return 0.0;
      if (column >= fields.size() || fields[column].empty() || fields[column] == "NA")
        return std::nan("");
      const std::optional<double> value = cell_number(fields[column]);
      if (!value || std::abs(*value) > largest_coordinate)
        file.fail(fmt::format("expected a finite number, not \"{}\"; mend the line",
                              printable(fields[column], 40)));
      return *value;
    };
    const Eigen::Vector3d position(number(columns.axes[0]), number(columns.axes[1]),
                                   number(columns.axes[2]));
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
    bounds = {bounds[0].cwiseMin(position), bounds[1].cwiseMax(position)};
  }

  [[nodiscard]] std::string place() const override {
    return fmt::format("{}, frame {}", name_, label_);
  }

  std::string name_;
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

std::unique_ptr<FrameSource> open_table_frames(LineReader file, const std::string& name) {
  return std::make_unique<TableFrames>(std::move(file), name);
}

}  // namespace pairinv
