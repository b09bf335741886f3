#include "io/input_target.h"

#include "core/error.h"
#include "io/target_table.h"
#include "io/trajectory.h"
#include "statistics/grids.h"
#include "theory/closed_forms.h"
#include "theory/diagnosis.h"

namespace pairinv {
namespace {

std::string file_unit(const InputNode& node, const Units& units) {
  if (!node["unit"]) return "";
  if (units.reduced()) node["unit"].fail("there is nothing to convert to; add a `units` section");
  return unit_name(node["unit"], length_units());
}

TableOptions read_options(const InputNode& node, bool structure_factor, const Units& units) {
  TableOptions options;
  options.is_structure_factor = structure_factor;
  if (!node.is_map()) return options;
  node.allow({"file", "columns", "kind", "unit", "scale", "block", "sampling", "range"});
  for (const InputNode& column : node["columns"].items())
    options.columns.push_back(static_cast<int>(column.integer(1, 1000)));
  if (node["columns"] && options.columns.size() != 2 && options.columns.size() != 3) {
    node["columns"].fail("expected [argument, value] or [argument, value, error], counted from 1");
  }
  if (node["kind"]) {
    options.quantity =
        static_cast<Quantity>(structure_factor ? 3 + node["kind"].choice({"S", "F"})
                                               : node["kind"].choice({"g", "h", "G"}));
  }
  options.length_unit = file_unit(node, units);
  if (node["scale"]) options.scale = node["scale"].positive();
  if (node["block"])
    options.block =
        node["block"].text() == "last" ? -1 : static_cast<int>(node["block"].integer(1, 1000000));
  if (node["sampling"]) options.averaged = node["sampling"].choice({"points", "bins"}) == 1;
  if (const InputNode& range = node["range"]) {
    if (range.items().size() != 2) range.fail("expected [from, to]");
    options.from = range.items()[0].number();
    options.to = range.items()[1].positive();
  }
  return options;
}

void read_trajectory(const InputNode& node, const fs::path& folder, Input& input) {
  const StatePoint& state = input.settings.state;
  TrajectoryOptions options;
  options.dimension = state.dimension;
  options.wanted_unit = input.units.length;
  if (node.is_map()) node.allow({"file", "type", "skip", "stride", "unit", "bin_width"});
  if (node["type"]) options.type = node["type"].text();
  if (node["skip"]) options.skip = node["skip"].integer(0, 1L << 40U);
  if (node["stride"]) options.stride = node["stride"].integer(1, 1L << 40U);
  if (node["bin_width"]) options.grids.bin_width = node["bin_width"].positive();
  options.file_unit = file_unit(node, input.units);
  const std::string name = (node.is_map() ? node.required("file", "dump.lammpstrj") : node).text();
  TrajectoryStatistics measured;
  try {
    measured = measure_trajectory(folder / name, options, input.notes);
  } catch (const InputError& error) {
    node.fail(error.what());
  }
  if (std::abs(measured.state.density / state.density - 1) > 2e-3) {
    throw InputError("system.density",
                     "the trajectory's is {:.8g}; use that, or check its `unit` and `type`",
                     measured.state.density);
  }
  input.settings.target = std::move(measured.target);
}

RadialTable read_function(const InputNode& node, bool structure_factor, const fs::path& folder,
                          Input& input) {
  if (!node) return {};
  TableOptions options = read_options(node, structure_factor, input.units);
  const std::string name = (node.is_map() ? node.required("file", "g2.dat") : node).text();
  options.particles = input.settings.target.particles;
  try {
    if (trajectory_format(folder / name))
      throw InputError("this file holds configurations; name it as target.trajectory");
    RadialTable table =
        read_target_table(folder / name, options, input.settings.state, input.units, input.notes);
    if (structure_factor && !options.averaged &&
        box_behind_labels(input.settings.state, table.x) > 0)
      table.averaged = true;
    return table;
  } catch (const InputError& error) {
    node.fail(error.what());
  }
}

}  // namespace

std::string unit_name(const InputNode& node, const std::map<std::string, double>& known) {
  std::vector<std::string> names;
  names.reserve(known.size());
  for (const auto& entry : known) names.push_back(entry.first);
  return names[node.choice(names)];
}

void read_target(const InputNode& section, const fs::path& folder, Input& input) {
  Target& target = input.settings.target;
  const bool has_tables = section["g2"] || section["structure_factor"];
  if (std::ranges::count(std::array{has_tables, static_cast<bool>(section["model"]),
                                    static_cast<bool>(section["trajectory"])},
                         true) != 1)
    section.fail(
        "give `g2`, `structure_factor` or both; or else a `trajectory`; or else a `model`");
  if (section["diameter"] && (!section["model"] || section["model"].text() != "unit_step")) {
    section["diameter"].fail("belongs to `model: unit_step` only; delete it");
  }
  const bool diagnose = !section["diagnose"] || section["diagnose"].flag();
  if (has_tables) {
    if (section["particles"])
      target.particles = static_cast<int>(section["particles"].integer(2, 2'000'000'000));
    target.g2 = read_function(section["g2"], false, folder, input);
    target.structure_factor = read_function(section["structure_factor"], true, folder, input);
    if (diagnose) diagnose_target(target, input.settings.state, input.notes);
    return;
  }
  if (section["particles"]) section["particles"].fail("belongs to tables only; delete it");
  if (section["trajectory"]) return read_trajectory(section["trajectory"], folder, input);
  const std::string& name = closed_form_names()[section["model"].choice(closed_form_names())];
  target = closed_form_target(name, input.settings.state,
                              section["diameter"] ? section["diameter"].positive() : 1);
  input.notes.push_back("tabulated g2 and S of the closed-form target " + name);
}

}  // namespace pairinv
