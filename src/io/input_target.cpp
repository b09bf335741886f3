#include "io/input_target.h"

#include "core/error.h"
#include "io/target_table.h"
#include "statistics/grids.h"
#include "theory/closed_forms.h"

namespace pairinv {
namespace {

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
  if (node["unit"] && units.reduced())
    node["unit"].fail("there is nothing to convert to; add a `units` section");
  if (node["unit"]) options.length_unit = unit_name(node["unit"], length_units());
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

RadialTable read_function(const InputNode& node, bool structure_factor, const fs::path& folder,
                          Input& input) {
  if (!node) return {};
  const TableOptions options = read_options(node, structure_factor, input.units);
  const std::string name = (node.is_map() ? node.required("file", "g2.dat") : node).text();
  try {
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
  if (has_tables == static_cast<bool>(section["model"]))
    section.fail("give `g2`, `structure_factor` or both, or else a `model`");
  if (section["diameter"] && (!section["model"] || section["model"].text() != "unit_step")) {
    section["diameter"].fail("belongs to `model: unit_step` only; delete it");
  }
  if (has_tables) {
    target.g2 = read_function(section["g2"], false, folder, input);
    target.structure_factor = read_function(section["structure_factor"], true, folder, input);
    if (section["particles"])
      target.particles = static_cast<int>(section["particles"].integer(2, 2'000'000'000));
    return;
  }
  if (section["particles"])
    section["particles"].fail("a closed-form target is infinite; delete this key");
  const std::string& name = closed_form_names()[section["model"].choice(closed_form_names())];
  target = closed_form_target(name, input.settings.state,
                              section["diameter"] ? section["diameter"].positive() : 1);
  input.notes.push_back("tabulated g2 and S of the closed-form target " + name);
}

}  // namespace pairinv
