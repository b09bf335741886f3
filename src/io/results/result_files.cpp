#include "io/results/result_files.h"

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>
#include <boost/algorithm/string/replace.hpp>
#include <boost/algorithm/string/trim.hpp>
#include <utility>

#include "io/hdf5_group.h"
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
    for (const Column& column : table.columns)
      text += fmt::format("{}{:.10g}", std::exchange(separator, ' '), column.values[row]);
  }
  return text + "\n";
}

std::string summary_text(const Results& results) {
  YAML::Emitter out;
  out << YAML::BeginMap;
  for (const auto& [key, value] : results.summary) {
    out << key;
    if (const double* number = std::get_if<double>(&value)) {
      out << yaml_number(*number);
    } else {
      std::visit([&](const auto& other) { out << other; }, value);
    }
  }
  out << YAML::EndMap;
  std::string text = std::string(out.c_str()) + "\n";
  if (results.channels.is_mixture()) text += "species: " + species_to_yaml(results.channels) + "\n";
  if (results.potential.empty()) return text;
  return text + "potential:\n  " +
         boost::replace_all_copy(boost::trim_right_copy(results.potential), "\n", "\n  ") + "\n";
}

void store(const Hdf5Group& group, const Summary& summary, const std::string& potential) {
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
  group.set("potential", potential);
}

void store(const Hdf5Group& parent, const std::vector<ResultTable>& tables) {
  for (const ResultTable& table : tables) {
    const Hdf5Group group = parent.add_group(table.group);
    for (const Column& column : table.columns)
      group.write<double>(column.name, to_std(column.values));
  }
}

std::string result_image(const Input& input, const Results& results) {
  const Hdf5Group root = Hdf5Group::create();
  root.set("input", input.document.to_yaml());
  root.set("notes", fmt::format("{}", fmt::join(input.notes, "\n")));
  const Channels& channels = results.channels;
  const Hdf5Group summary = root.add_group("summary");
  store(summary, results.summary, results.potential);
  if (channels.is_mixture()) summary.set("species", species_to_yaml(channels));
  store(root, results.tables);

  const Hdf5Group target = root.add_group("target");
  for (int c = 0; c < std::ssize(input.settings.targets); ++c) {
    const Target& given = input.settings.targets[c];
    for (const auto& [name, table] :
         {std::pair{"g2", &given.g2}, {"structure_factor", &given.structure_factor}}) {
      if (table->empty()) continue;
      const Hdf5Group group = target.add_group(suffixed(name, channels.name(c)));
      group.write<double>("argument", table->x);
      group.write<double>("value", table->y);
      group.write<double>("error", table->error);
    }
  }
  const Hdf5Group iterations = root.add_group("iterations");
  for (std::size_t i = 0; i < results.iterations.size(); ++i) {
    const Hdf5Group group = iterations.add_group(fmt::format("{:05}", i));
    store(group, results.iterations[i].summary, results.iterations[i].potential);
    store(group, results.iterations[i].tables);
  }
  const Hdf5Group stages = root.add_group("stages");
  for (std::size_t i = 0; i < results.stages.size(); ++i) {
    const Hdf5Group group = stages.add_group(fmt::format("{:05}", i));
    group.set("first_iteration", long{results.stages[i].first_iteration});
    group.set("basis", results.stages[i].basis);
    group.set("reason", results.stages[i].reason);
  }
  std::vector<double> positions;
  for (const Point& point : results.configuration) {
    const Vector3 at = channels.stretch() * Vector3(point[0], point[1], point[2]) /
                       fixed_point_box * results.state.box_length();
    positions.insert(positions.end(), at.begin(), at.begin() + results.state.dimension);
  }
  root.write<double>("configuration", positions, results.state.dimension);
  const std::vector<int> starts = channels.species_starts(results.state.particles);
  root.write<std::uint32_t>("species_starts",
                            std::vector<std::uint32_t>(starts.begin(), starts.end()));
  return root.image();
}

}  // namespace

void write_text_results(const fs::path& folder, const Results& results,
                        const std::string& summary_name) {
  for (const ResultTable& table : results.tables) {
    if (!table.file.empty()) write_atomically(folder / table.file, table_text(table));
  }
  write_atomically(folder / summary_name, summary_text(results));
}

void write_results(const fs::path& folder, const Input& input, const Results& results) {
  write_atomically(folder / "result.h5", result_image(input, results));
  write_text_results(folder, results, "summary.yaml");
}

}  // namespace pairinv
