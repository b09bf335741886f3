#include "io/results/result_files.h"

#include <fmt/ranges.h>
#include <yaml-cpp/yaml.h>
#include <boost/algorithm/string/replace.hpp>
#include <boost/algorithm/string/trim.hpp>
#include <utility>

#include "io/hdf5_group.h"
#include "io/input/molecules.h"
#include "io/input/species.h"
#include "io/yaml_number.h"

namespace pairinv {
namespace {

std::string table_text(const ResultTable& table) {
  std::string text = fmt::format("# {}\n#", table.comment);
  for (const Column& column : table.columns) {
    text +=
        column.unit.empty() ? " " + column.name : fmt::format(" {}[{}]", column.name, column.unit);
  }
  for (Index row = 0; row < table.columns.front().values.size(); ++row) {
    char separator = '\n';
    for (const Column& column : table.columns) {
      for (const double value : column.values.segment(row * column.width, column.width))
        text += fmt::format("{}{:.10g}", std::exchange(separator, ' '), value);
    }
  }
  return text + "\n";
}

void emit(YAML::Emitter& out, const Summary& summary) {
  for (const auto& [key, value] : summary) {
    out << key;
    if (const double* number = std::get_if<double>(&value)) {
      out << yaml_number(*number);
    } else if (key == "first" || key == "second" || key == "channel" || key == "state") {
      out << YAML::DoubleQuoted << std::get<std::string>(value);  // a name such as 300 stays text
    } else {
      std::visit([&](const auto& other) { out << other; }, value);
    }
  }
}

std::string indented(const std::string& lines) {
  return "  " + boost::replace_all_copy(boost::trim_right_copy(lines), "\n", "\n  ") + "\n";
}

std::string map_text(const Summary& summary, YAML::EMITTER_MANIP style = YAML::Block) {
  YAML::Emitter out;
  emit(out << style << YAML::BeginMap, summary);
  out << YAML::EndMap;
  return std::string(out.c_str()) + "\n";
}

bool names_species(const Channels& channels) { return !channels.species.front().empty(); }

std::string species_line(const Channels& channels) {
  if (!names_species(channels)) return "";
  return "species: " + species_to_yaml(channels) + "\n" +
         (channels.has_molecules() ? "molecules: " + molecules_to_yaml(channels.topology) + "\n"
                                   : "");
}

std::string list_text(const std::string& key, const std::vector<Summary>& entries) {
  std::string text = key + (entries.empty() ? ": []\n" : ":\n");
  for (const Summary& one : entries) text += "  - " + map_text(one, YAML::Flow);
  return text;
}

std::string lines_text(const std::string& key, const std::vector<std::string>& lines) {
  if (lines.empty()) return key + ": []\n";
  YAML::Emitter list;
  list << lines;
  return key + ":\n" + indented(list.c_str());
}

std::string verdict_text(const Results& results) {
  if (!results.verdict) return "";
  return fmt::format("verdict: {}\n", verdict_name(*results.verdict)) +
         lines_text("verdict_reasons", results.verdict_reasons) +
         list_text("calibration", results.calibration);
}

std::string summary_text(const Results& results) {
  std::string text = map_text(results.summary);
  std::string states;
  for (const StateResults& state : results.states) {
    if (state.name.empty()) {
      text += map_text(state.summary);
    } else {
      states += fmt::format("\"{}\":\n{}", state.name,
                            indented(map_text(state.summary) + species_line(state.channels)));
    }
  }
  text += species_line(results.channels);
  if (!states.empty())
    text += "states:\n" + indented(states) + list_text("disagreements", results.disagreements);
  text += lines_text("warnings", results.warnings) + verdict_text(results);
  if (!results.formula.empty()) text += "formula:\n" + indented(results.formula);
  return results.potential.empty() ? text : text + "potential:\n" + indented(results.potential);
}

void store(const Hdf5Group& group, const Summary& summary) {
  for (const auto& entry : summary) {
    std::visit(
        [&](const auto& value) {
          if constexpr (std::is_same_v<decltype(value), const bool&>) {
            group.set(entry.first, value ? 1L : 0L);
          } else {
            group.set(entry.first, value);
          }
        },
        entry.second);
  }
}

void store(const Hdf5Group& parent, const std::vector<Summary>& entries) {
  for (std::size_t i = 0; i < entries.size(); ++i)
    store(parent.add_group(fmt::format("{:05}", i)), entries[i]);
}

void store(const Hdf5Group& parent, const std::vector<ResultTable>& tables) {
  for (const ResultTable& table : tables) {
    const Hdf5Group group = parent.add_group(table.group);
    if (!table.file.empty()) group.set("comment", table.comment);
    for (const Column& column : table.columns)
      group.write<double>(column.name, to_std(column.values), column.width > 1 ? column.width : 0);
  }
}

/// The group of a state that has a name.
Hdf5Group state_group(const Hdf5Group& parent, const std::string& name) {
  return (parent.has("states") ? parent.group("states") : parent.add_group("states"))
      .add_group(name);
}

void store_targets(const Hdf5Group& parent, const StateResults& state) {
  const Hdf5Group target = parent.add_group("target");
  for (int c = 0; c < std::ssize(state.targets); ++c) {
    const Target& given = state.targets[c];
    for (const auto& [name, table] :
         {std::pair{"g2", &given.g2}, {"structure_factor", &given.structure_factor}}) {
      if (table->empty()) continue;
      const Hdf5Group group = target.add_group(suffixed(name, state.channels.name(c)));
      group.write<double>("argument", table->x);
      group.write<double>("value", table->y);
      group.write<double>("error", table->error);
    }
  }
}

void store_configuration(const Hdf5Group& parent, const StateResults& state) {
  std::vector<double> positions;
  for (const Point& point : state.configuration) {
    const Vector3 at = state.channels.stretch() * Vector3(point[0], point[1], point[2]) /
                       fixed_point_box * state.state.box_length();
    positions.insert(positions.end(), at.begin(), at.begin() + state.state.dimension);
  }
  parent.write<double>("configuration", positions, state.state.dimension);
  const std::vector<int> starts = state.channels.species_starts(state.state.particles);
  parent.write<std::uint32_t>("species_starts",
                              std::vector<std::uint32_t>(starts.begin(), starts.end()));
}

void store_species(const Hdf5Group& summary, const Channels& channels) {
  if (names_species(channels)) summary.set("species", species_to_yaml(channels));
  if (channels.has_molecules()) summary.set("molecules", molecules_to_yaml(channels.topology));
}

void store_states(const Hdf5Group& root, const Results& results) {
  std::vector<std::string> names;
  for (const StateResults& state : results.states) {
    const bool named = !state.name.empty();
    const Hdf5Group group = named ? state_group(root, state.name) : root;
    const Hdf5Group summary = named ? group.add_group("summary") : root.group("summary");
    store(summary, state.summary);
    if (named) store_species(summary, state.channels);
    if (named) names.push_back(state.name);
    store(group, state.tables);
    store_targets(group, state);
    store_configuration(group, state);
  }
  if (names.empty()) return;
  root.set("state_names", fmt::format("{}", fmt::join(names, " ")));
  store(root.add_group("disagreements"), results.disagreements);
}

void store_iteration(const Hdf5Group& group, const IterationResult& iteration) {
  store(group, iteration.summary);
  group.set("potential", iteration.potential);
  store(group, iteration.tables);
  for (const StateResults& state : iteration.states) {
    const Hdf5Group own = state.name.empty() ? group : state_group(group, state.name);
    store(own, state.summary);
    store(own, state.tables);
  }
}

void add_tables(const fs::path& folder, const std::vector<ResultTable>& tables,
                std::vector<TextFile>& files) {
  for (const ResultTable& table : tables) {
    if (!table.file.empty()) files.push_back({(folder / table.file).string(), table_text(table)});
  }
}

}  // namespace

std::string result_image(const Results& results, const std::string& input,
                         const std::vector<std::string>& notes) {
  const Hdf5Group root = Hdf5Group::create();
  root.set("input", input);
  root.set("notes", fmt::format("{}", fmt::join(notes, "\n")));
  const Hdf5Group summary = root.add_group("summary");
  store(summary, results.summary);
  summary.set("potential", results.potential);
  if (!results.formula.empty()) summary.set("formula", results.formula);
  store_species(summary, results.channels);
  summary.set("warnings", fmt::format("{}", fmt::join(results.warnings, "\n")));
  if (results.verdict) {
    summary.set("verdict", std::string(verdict_name(*results.verdict)));
    summary.set("verdict_reasons", fmt::format("{}", fmt::join(results.verdict_reasons, "\n")));
    store(root.add_group("calibration"), results.calibration);
  }
  store(root, results.tables);
  store_states(root, results);
  const Hdf5Group iterations = root.add_group("iterations");
  for (std::size_t i = 0; i < results.iterations.size(); ++i)
    store_iteration(iterations.add_group(fmt::format("{:05}", i)), results.iterations[i]);
  const Hdf5Group stages = root.add_group("stages");
  for (std::size_t i = 0; i < results.stages.size(); ++i) {
    const Hdf5Group group = stages.add_group(fmt::format("{:05}", i));
    group.set("first_iteration", long{results.stages[i].first_iteration});
    group.set("basis", results.stages[i].basis);
    group.set("reason", results.stages[i].reason);
  }
  return root.image();
}

void write_text_results(const OutputFolder& folder, const Results& results,
                        const std::string& summary_name) {
  std::vector<TextFile> files;
  add_tables("", results.tables, files);
  for (const StateResults& state : results.states) add_tables(state.name, state.tables, files);
  files.push_back({summary_name, summary_text(results)});
  folder.write(files);
}

void write_results(const OutputFolder& folder, const CheckedInput& input, const Results& results) {
  folder.claim({"result.h5"});
  write_atomically(folder.path() / "result.h5",
                   result_image(results, input.document.to_yaml(), input.notes));
  write_text_results(folder, results, "summary.yaml");
}

}  // namespace pairinv
