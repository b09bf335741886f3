// Reads the atoms and bonded terms of a LAMMPS data file.

#include <fmt/ranges.h>
#include <map>

#include "core/error.h"
#include "io/trajectories/atom_list.h"
#include "io/trajectories/frame_formats.h"

namespace pairinv {
namespace {

/// Counted from 0, which is the id. The molecule is in column 1 if the type is in column 2.
std::optional<std::size_t> type_column(const std::string& style,
                                       const std::vector<std::string_view>& row, bool has_bonds) {
  static const std::map<std::string, std::size_t> columns{
      {"atomic", 1}, {"charge", 1},    {"sphere", 1}, {"bond", 2},
      {"angle", 2},  {"molecular", 2}, {"full", 2}};
  if (columns.contains(style)) return columns.at(style);
  // Three image flags may follow. The style charge has as many columns as molecular.
  constexpr std::size_t atomic = 5;
  constexpr std::size_t full = 7;
  const std::size_t width = row.size() > full ? row.size() - 3 : row.size();
  if (style == "hybrid" || width < atomic || width > full) return std::nullopt;
  return width == full || (width > atomic && (has_bonds || is_count(row[2]))) ? 2 : 1;
}

class DataFile {
 public:
  explicit DataFile(const fs::path& path)
      : name_(printable(path.string())), file_(ByteStream(path), "") {}

  AtomList read() {
    try {
      file_.line();  // the title
      while (!file_.at_end()) read_line(file_.line());
    } catch (const LineReader::CutOff&) {
      throw InputError(name_ + " is cut off; let it be written to its end");
    }
    return assembled();
  }

 private:
  struct Row {
    Coordinate coordinate;
    std::string type;
    std::array<Label, 4> ids;
  };

  void read_line(std::string_view line) {
    const std::size_t hash = std::min(line.find('#'), line.size());
    std::vector<std::string_view> remark;
    split_words(trim(line.substr(hash), "# \t"), remark);
    split_words(trim(line.substr(0, hash)), words_);
    if (words_.empty()) return;
    const std::string hint = remark.empty() ? "" : std::string(remark[0]);
    if (!parse_number(words_[0]) && words_.size() <= 3 && !parse_number(words_.back())) {
      section_ = lower_case(fmt::format("{}", fmt::join(words_, " ")));
      style_ = hint;
    } else if (section_.empty()) {
      if (words_.size() == 2) stated_[lower_case(words_[1])] = file_.number(words_[0]);
    } else if (section_ == "atoms") {
      read_atom();
    } else if (section_ == "masses") {
      require_columns(2);
      masses_[type_named("atom", words_[0])] = file_.number(words_[1]);
      if (remark.size() == 1) hints_[type_named("atom", words_[0])] = hint;
    } else if (section_.ends_with(" type labels")) {
      require_columns(2);
      labels_[section_.substr(0, section_.find(' '))][std::string(words_[0])] = words_[1];
    }
    for (const Coordinate coordinate : all_coordinates) {
      if (section_ == coordinate_key(coordinate) && parse_number(words_[0])) read_link(coordinate);
    }
  }

  void require_columns(std::size_t count) const {
    if (words_.size() < count)
      file_.fail(fmt::format("expected {} columns in the section of the {}", count, section_));
  }

  /// Its label, if the file gives one to this number.
  std::string type_named(const std::string& of, std::string_view word) {
    const std::string type(word);
    return labels_[of].contains(type) ? labels_[of][type] : type;
  }

  [[nodiscard]] Label id_at(std::size_t column) const {
    if (!is_count(words_[column]))
      file_.fail(fmt::format("expected the id of an atom, not {}", printable(words_[column], 40)));
    return label_of(words_[column]);
  }

  void read_atom() {
    if (!type_column_) type_column_ = type_column(style_, words_, stated_["bonds"] > 0);
    if (!type_column_)
      file_.fail("expected the atom style atomic, charge, bond, angle, molecular or full");
    require_columns(*type_column_ + 4);
    Atom atom{type_named("atom", words_[*type_column_])};
    if (*type_column_ == 2) atom.molecule = label_of(words_[1]);
    if (!atoms_.emplace(id_at(0), atom).second)
      file_.fail(fmt::format("the atom {} is listed twice", words_[0]));
  }

  void read_link(Coordinate coordinate) {
    require_columns(2 + sites_of(coordinate));
    Row row{coordinate, type_named(coordinate_name(coordinate), words_[1]), {}};
    for (int i = 0; i < sites_of(coordinate); ++i) row.ids.at(i) = id_at(2 + i);
    rows_.push_back(row);
  }

  void require_stated(const std::string& what, long found) {
    if (static_cast<double>(found) != stated_[what])
      throw InputError(
          fmt::format("{}: its header states {} {}, and it lists {}; the file may be cut off",
                      name_, stated_[what], what, found));
  }

  AtomList assembled() {
    require_stated("atoms", std::ssize(atoms_));
    if (atoms_.empty()) throw InputError(name_ + " has no atoms");
    for (const Coordinate coordinate : all_coordinates)
      require_stated(coordinate_key(coordinate),
                     std::ranges::count(rows_, coordinate, &Row::coordinate));
    AtomList list;
    std::map<Label, int> places;
    for (auto [id, atom] : atoms_) {
      places[id] = static_cast<int>(list.atoms.size());
      atom.mass = masses_[atom.type];
      atom.name = hints_[atom.type];
      list.atoms.push_back(atom);
    }
    for (const Row& row : rows_) {
      AtomLink& link = list.links.emplace_back(AtomLink{row.coordinate, row.type, {}});
      for (int i = 0; i < sites_of(row.coordinate); ++i) {
        if (!places.contains(row.ids.at(i)))
          throw InputError(fmt::format("{}: one of its {} has the atom {}, which it does not list",
                                       name_, coordinate_key(row.coordinate), row.ids.at(i)));
        link.atoms.at(i) = places[row.ids.at(i)];
      }
    }
    return list;
  }

  std::string name_;
  LineReader file_;
  std::vector<std::string_view> words_;
  std::string section_;
  std::string style_;
  std::optional<std::size_t> type_column_;
  std::map<std::string, double> stated_;
  std::map<std::string, double> masses_;
  std::map<std::string, std::map<std::string, std::string>> labels_;
  std::map<std::string, std::string> hints_;  ///< by type, the remark on its mass
  std::map<Label, Atom> atoms_;
  std::vector<Row> rows_;
};

}  // namespace

bool is_lammps_data(std::string_view start) {
  std::string letters(start);
  std::erase(letters, '\0');  // of UTF-16
  letters = lower_case(letters);
  return letters.find("xlo") != std::string::npos && letters.find("atoms") != std::string::npos;
}

AtomList read_lammps_data(const fs::path& path) { return DataFile(path).read(); }

}  // namespace pairinv
