#include "io/input/input_units.h"

#include <fmt/ranges.h>
#include "io/unit_names.h"

namespace pairinv {
namespace {

/// A unit that is spelt like another is not meant as that one, so none is suggested.
std::string known_unit(const InputNode& node, const std::optional<std::string>& name,
                       const std::map<std::string, double>& known) {
  if (name) return *name;
  std::vector<std::string> names;
  names.reserve(known.size());
  for (const auto& entry : known) names.push_back(entry.first);
  node.fail(fmt::format("\"{}\" is not known; choose from {}. For reduced units, delete `units`",
                        printable(node.text(), 60), fmt::join(names, ", ")));
}

}  // namespace

std::string length_unit(const InputNode& node) {
  return known_unit(node, length_unit_named(node.text()), length_units());
}

std::string energy_unit(const InputNode& node) {
  return known_unit(node, energy_unit_named(node.text()), energy_units());
}

std::string file_unit(const InputNode& options, const Units& units) {
  const InputNode& unit = options["unit"];
  if (!unit) return "";
  if (units.reduced()) unit.fail("there is nothing to convert to; add a `units` section");
  return length_unit(unit);
}

}  // namespace pairinv
