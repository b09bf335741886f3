#include "io/result_files.h"

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>

#include <utility>

#include "io/hdf5_group.h"
#include "io/potential_yaml.h"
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
  if (results.potential) emit_potential(out << "potential", *results.potential);
  out << YAML::EndMap;
  return std::string(out.c_str()) + "\n";
}

void store(const Hdf5Group& group, const Summary& summary, const Potential& potential) {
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
  group.set("potential", potential_to_yaml(potential));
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
  store(root.add_group("summary"), results.summary, results.potential.value());
  store(root, results.tables);

  const Hdf5Group target = root.add_group("target");
  for (const auto& [name, table] :
       {std::pair{"g2", &input.settings.target.g2},
        {"structure_factor", &input.settings.target.structure_factor}}) {
    if (table->empty()) continue;
    const Hdf5Group group = target.add_group(name);
    group.write<double>("argument", table->x);
    group.write<double>("value", table->y);
    group.write<double>("error", table->error);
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
    for (int axis = 0; axis < results.state.dimension; ++axis)
      positions.push_back(point.at(axis) / fixed_point_box * results.state.box_length());
  }
  root.write<double>("configuration", positions, results.state.dimension);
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
