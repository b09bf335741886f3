#include "io/input/input_ties.h"

#include <fmt/format.h>
#include <algorithm>
#include <string>
#include <vector>

#include "io/input/species.h"
#include "posterior/ties.h"

namespace pairinv {

void read_ties(const InputNode& node, Term& term) {
  if (!node) return;
  if (term.form == Form::hard_core ||
      (term.form == Form::long_range && term.find(charge_product_name) == nullptr))
    node.fail(
        fmt::format("the parameters of a {} term cannot be tied; delete it", form_name(term.form)));
  std::vector<std::string> names;
  names.reserve(term.parameters.size());
  for (const Parameter& parameter : term.parameters) names.push_back(parameter.name);
  node.allow(names);
  for (const InputNode& entry : node.children()) {
    if (!is_plain_name(entry.text()))
      entry.fail("a label has up to 16 letters, digits and underscores");
    term[entry.key()].tie = entry.text();
  }
}

void settle_ties(Potentials& potentials) {
  for (const std::string& label : tie_labels(potentials)) {
    const Parameter first = tied_parameter(potentials, label);
    const std::vector<Parameter*> members = members_of_tie(potentials, label);
    const bool is_held = std::ranges::any_of(members, &Parameter::fixed);
    const double lower = std::ranges::max(members, {}, &Parameter::lower)->lower;
    const double upper = std::ranges::min(members, {}, &Parameter::upper)->upper;
    if (lower >= upper || first.value < lower || first.value > upper) {
      throw InputError("potential",
                       "every value of the tie {} is outside the bounds of a member; widen them",
                       label);
    }
    for (Parameter* member : members) {
      if (member->kind != first.kind) {
        throw InputError(
            "potential",
            "the tie {} joins {} and {}, which are of different kinds; give them different labels",
            label, first.name, member->name);
      }
      if (member->is_set() && member->value != first.value) {
        throw InputError("potential", "the tie {} has the values {} and {}; give it one", label,
                         first.value, member->value);
      }
      member->lower = lower;
      member->upper = upper;
      member->value = first.value;
      member->fixed = is_held;
      if (is_held) member->tie.clear();
    }
  }
  release_single_ties(potentials);
}

}  // namespace pairinv
