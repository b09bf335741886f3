#include "io/input/data_survey.h"

#include <boost/algorithm/string.hpp>
#include <set>

#include "core/error.h"
#include "io/byte_stream.h"
#include "io/input/species.h"
#include "io/input/target_file.h"
#include "io/tables/header.h"
#include "io/text.h"
#include "io/trajectories/frame_series.h"
#include "io/trajectories/trajectory.h"

namespace pairinv {
namespace {

std::vector<std::string> name_parts(const std::string& name, const char* separators) {
  std::vector<std::string> parts;
  return boost::split(parts, name, boost::is_any_of(separators));
}

/// Whether the word is a usual name of S, or one of g₂.
std::optional<bool> names_structure_factor(const std::string& word) {
  const std::set<std::string> of_s{"s", "sk", "sq", "sofq", "sofk", "fq", "structure"};
  const std::set<std::string> of_g2{"g", "g2", "gr", "gofr", "rdf", "pcf", "dist"};
  if (!of_s.contains(word) && !of_g2.contains(word)) return std::nullopt;
  return of_s.contains(word);
}

std::optional<bool> stated_function(const SourceTable& table, const fs::path& path) {
  if (table.source.quantity) return *table.source.quantity >= Quantity::s;
  for (const ColumnNames& names : header_rows(table)) {
    for (const ColumnName& name : names) {
      if (name.is_argument(true) || name.is_argument(false)) return name.is_argument(true);
    }
  }
  if (!table.source.columns.empty()) return false;  // the other known programs write only g₂
  for (const std::string& word : name_parts(lower_case(path.filename().string()), " -_.()")) {
    if (const std::optional<bool> named = names_structure_factor(word)) return named;
  }
  return std::nullopt;
}

/// The number in a header such as "d = 3, density = 0.84, N = 1000;", which our own tables have.
std::optional<double> own_header_value(const SourceTable& table, const std::string& key) {
  if (table.header.empty() || !trim(table.header.front(), "# ").starts_with("d = "))
    return std::nullopt;
  for (const std::string& part : name_parts(table.header.front(), "#,;")) {
    if (trim(part).starts_with(key + " = "))
      return parse_number(trim(part.substr(part.find('=') + 1)));
  }
  return std::nullopt;
}

void survey_table(const fs::path& path, DataSurvey& survey) {
  const TargetFile file(path);
  const SourceTable& table = file.table.value();
  const std::optional<bool> stated = stated_function(table, path);
  // g₂ has an empty core, and S is not 0 at the first k that can be measured.
  const std::vector<double>& second_row =
      table.rows.at(std::min<std::size_t>(1, table.rows.size() - 1)).values;
  SurveyedTable found{path, stated.value_or(second_row.size() > 1 && second_row[1] != 0), !stated,
                      table.source.cross_section};
  found.length_unit = header_unit(table, 0, found.is_structure_factor);
  if (found.length_unit.empty()) found.length_unit = table.source.length_unit;
  std::vector<std::string> parts = name_parts(name_parts(path.filename().string(), ".")[0], "-_");
  if (parts.size() >= 2) found.pair = {parts[parts.size() - 2], parts.back()};
  survey.tables.push_back(found);

  if (survey.length_unit.empty()) survey.length_unit = found.length_unit;
  if (const auto value = own_header_value(table, "d")) survey.dimension = static_cast<int>(*value);
  if (const auto value = own_header_value(table, "N")) survey.particles = std::lround(*value);
  if (const auto value = own_header_value(table, "density")) survey.density = value;
  survey.is_faber_ziman = survey.is_faber_ziman || table.header_has("Faber");
}

/// Several tables of one function are the partials of a mixture, and their names must say which.
void find_species(DataSurvey& survey) {
  std::set<std::string> names;
  std::set<std::pair<bool, std::set<std::string>>> seen;
  for (const SurveyedTable& table : survey.tables) {
    const auto is_alike = [&](const SurveyedTable& other) {
      return !other.is_cross_section && other.is_structure_factor == table.is_structure_factor;
    };
    if (table.is_cross_section || std::ranges::count_if(survey.tables, is_alike) == 1) continue;
    const auto& [first, second] = table.pair;
    const bool is_new = seen.insert({table.is_structure_factor, {first, second}}).second;
    names.insert({first, second});
    if (!is_plain_name(first) || !is_plain_name(second) || !is_new ||
        names.size() * (names.size() + 1) / 2 >
            static_cast<std::size_t>(std::ranges::count_if(survey.tables, is_alike)))
      throw InputError(fmt::format(
          "{} is one of several tables of {}. For a mixture, give one for every pair, with names "
          "such as g2-A-B.dat; for several states, start with the files of one",
          printable(table.path.string()), table.is_structure_factor ? "S" : "g2"));
  }
  for (const std::string& name : names) survey.species.emplace_back(name, std::nullopt);
}

void survey_trajectory(TrajectoryOptions options, DataSurvey& survey) {
  options.topology = survey.topology;
  options.diagnose = false;  // `guess` does that, with the remedies in the input's own words
  const std::optional<Frame> first = open_series(survey.trajectory, survey.topology)->next();
  const std::set<std::string> types =
      first ? std::set(first->types.begin(), first->types.end()) : std::set<std::string>();
  for (const std::string& type : types) {
    if (types.size() > 1) options.species.emplace_back(type, type);
  }
  if (!options.species.empty()) check_species_names(options.species_names());
  const bool has_size = !first || !first->cell.isZero(0) || options.density > 0;
  if (!has_size) options.density = 1;
  std::vector<std::string> notes;
  const TrajectoryStatistics measured = measure_trajectory(survey.trajectory, options, notes);
  survey.length_unit = measured.length_unit;
  survey.dimension = measured.state.dimension;
  if (has_size || measured.is_open) survey.density = measured.state.density;
  for (std::size_t a = 0; a < options.species.size(); ++a)
    survey.species.emplace_back(measured.channels.species[a], measured.channels.fractions[a]);
}

std::optional<TrajectoryFormat> format_of_frames(const fs::path& path) {
  std::string start;
  ByteStream(path).append_to(start);
  const std::optional<TrajectoryFormat> format = trajectory_format(start);
  return format ? format : trajectory_format(decode_text(start, printable(path.string())));
}

bool is_topology(const fs::path& path) {
  const std::set<std::string> endings{".gro", ".pdb", ".tpr", ".psf", ".data", ".prmtop"};
  return endings.contains(lower_case(path.extension().string()));
}

}  // namespace

DataSurvey survey_files(const std::vector<std::string>& files, std::optional<int> dimension,
                        std::optional<double> density) {
  std::vector<fs::path> paths = series_files({}, files);
  DataSurvey survey;
  const auto is_binary = [](const fs::path& path) {
    return !is_topology(path) && format_of_frames(path) >= TrajectoryFormat::xtc;
  };
  if (const auto topology = std::ranges::find_if(paths, is_topology);
      topology != paths.end() && std::ranges::any_of(paths, is_binary)) {
    survey.topology = *topology;
    paths.erase(topology);
  }
  for (const fs::path& path : paths)
    format_of_frames(path) ? survey.trajectory.push_back(path) : survey_table(path, survey);
  if (!survey.trajectory.empty() && !survey.tables.empty())
    throw InputError(fmt::format("{} holds configurations, and {} a table; give one kind",
                                 printable(survey.trajectory.front().string()),
                                 printable(survey.tables.front().path.string())));
  find_species(survey);
  TrajectoryOptions options;
  options.dimension = dimension.value_or(0);
  options.density = density.value_or(0);
  if (!survey.trajectory.empty()) survey_trajectory(options, survey);
  if (dimension) survey.dimension = dimension;
  if (density) survey.density = density;
  return survey;
}

}  // namespace pairinv
