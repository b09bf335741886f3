#include "io/input/draft.h"

#include <fmt/ranges.h>
#include <yaml-cpp/yaml.h>

#include "io/input/data_survey.h"
#include "io/input/keys.h"
#include "io/input/schema.h"

namespace pairinv {
namespace {

std::string quoted_text(const std::string& text) {
  YAML::Emitter out;
  out << YAML::DoubleQuoted << text;
  return out.c_str();
}

class DraftWriter {
 public:
  explicit DraftWriter(fs::path folder) : folder_(std::move(folder)) {}

  void line(int depth, const std::string& entry, const std::string& comment = "") {
    const std::string start = std::string(2 * depth, ' ') + entry;
    draft.text += comment.empty() ? start + "\n" : fmt::format("{:<28} # {}\n", start, comment);
  }
  /// Without a value, the user must give one.
  template <class Value>
  void entry(int depth, const std::string& key, const std::optional<Value>& value,
             const std::string& comment) {
    if (!value) draft.blanks.push_back(key);
    value ? line(depth, fmt::format("{}: {}", key, *value), comment)
          : line(depth, key + ":", "FILL IN. " + comment);
  }
  template <class Value>
  void key(const std::string& section, const std::string& name, const std::optional<Value>& value) {
    entry(section == "pattern" ? 3 : 1, name, value, input_key(section, name).meaning);
  }
  void hint(const std::string& section, const std::string& name, const std::string& example) {
    line(section == "input" ? 0 : 1, fmt::format("# {}: {}", name, example),
         input_key(section, name).meaning);
  }
  /// Folders may be links, but a link to a file keeps its name.
  [[nodiscard]] std::string path(const fs::path& file) const {
    return quoted_text((fs::proximate(fs::absolute(file).parent_path(), folder_) / file.filename())
                           .lexically_normal()
                           .string());
  }

  Draft draft;

 private:
  fs::path folder_;
};

void draft_system(const DataSurvey& survey, std::optional<double> temperature, DraftWriter& out) {
  if (survey.length_unit.empty()) {
    out.line(
        0,
        "# The files name no unit. For a real liquid, state theirs and a temperature in kelvin:");
    out.line(0, "# units: {length: angstrom, energy: kJ/mol}");
    temperature = temperature.value_or(1);
  } else {
    out.line(0, "units:");
    out.key("units", "length", std::optional(survey.length_unit));
    out.key("units", "energy", std::optional("kJ/mol"));
  }
  out.line(0, "\nsystem:");
  out.key("system", "dimension", std::optional(survey.dimension.value_or(3)));
  out.key("system", "density",
          survey.density ? std::optional(fmt::format("{:.10g}", *survey.density)) : std::nullopt);
  out.key("system", "temperature", temperature);
  if (!survey.species.empty()) out.line(1, "species:", input_key("system", "species").meaning);
  for (const auto& [name, fraction] : survey.species)
    out.entry(2, quoted_text(name), fraction, fraction ? "" : "Its mole fraction");
  out.hint("system", "particles", "1000");
}

void draft_function(const DataSurvey& survey, bool of_structure_factor, DraftWriter& out) {
  const std::string key = of_structure_factor ? "structure_factor" : "g2";
  std::vector<SurveyedTable> tables = survey.tables;
  std::erase_if(tables, [&](const SurveyedTable& table) {
    return table.is_cross_section || table.is_structure_factor != of_structure_factor;
  });
  if (tables.size() > 1) out.line(1, key + ":");
  for (const SurveyedTable& table : tables) {
    const std::string name =
        tables.size() > 1 ? quoted_text(fmt::format("{}", fmt::join(table.pair, "-"))) : key;
    out.line(tables.size() > 1 ? 2 : 1, fmt::format("{}: {}", name, out.path(table.path)),
             table.is_guessed ? fmt::format("CHECK. Only its values suggest that this is {}",
                                            of_structure_factor ? "S(k)" : "g2(r)")
                              : "");
  }
  if (of_structure_factor && tables.size() > 1)
    out.key("target", "convention",
            survey.is_faber_ziman ? std::optional("faber-ziman") : std::nullopt);
}

void draft_target(const DataSurvey& survey, DraftWriter& out) {
  out.line(0, "\ntarget:");
  if (!survey.trajectory.empty()) {
    out.line(1, "trajectory:", input_key("target", "trajectory").meaning);
    out.line(2, "file:");
    for (const fs::path& file : survey.trajectory) out.line(3, "- " + out.path(file));
    if (!survey.topology.empty()) out.line(2, "topology: " + out.path(survey.topology));
    out.line(2, "skip: 0", input_key("trajectory", "skip").meaning);
    return;
  }
  draft_function(survey, false, out);
  draft_function(survey, true, out);
  if (std::ranges::any_of(survey.tables, &SurveyedTable::is_cross_section))
    out.line(1, "total_scattering:");
  for (const SurveyedTable& table : survey.tables) {
    if (!table.is_cross_section) continue;
    out.line(2, "- file: " + out.path(table.path));
    for (const char* key : {"radiation", "lengths"})
      out.key("pattern", key, std::optional<std::string>());
  }
  survey.particles ? out.key("target", "particles", survey.particles)
                   : out.hint("target", "particles", "1000");
}

}  // namespace

Draft draft_input(const DraftOptions& options, const fs::path& folder) {
  const DataSurvey survey = survey_files(options.files, options.dimension, options.density);
  DraftWriter out(folder);
  out.line(0, fmt::format("# yaml-language-server: $schema={}", schema_file_name));
  out.line(0, "# An input of `pairinv invert`. Paths are relative to this file.\n");
  draft_system(survey, options.temperature, out);
  draft_target(survey, out);
  out.line(0, "\n# The rest is optional.\n# sampling:");
  out.hint("sampling", "chains", "8");
  out.line(0, "# optimizer:");
  out.hint("optimizer", "max_cpu_seconds", "3600");
  out.hint("input", "walltime", "\"01:00:00\"");
  return out.draft;
}

}  // namespace pairinv
