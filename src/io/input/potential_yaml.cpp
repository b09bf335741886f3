#include "io/input/potential_yaml.h"

#include <fmt/format.h>
#include <yaml-cpp/yaml.h>
#include <algorithm>

#include "core/error.h"
#include "io/input/input_ties.h"
#include "io/input/keys.h"
#include "io/tables/potential_table.h"
#include "io/yaml_number.h"
#include "model/ewald.h"

namespace pairinv {
namespace {

constexpr long most_knots = 200;

std::vector<double> numbers(const InputNode& list) {
  std::vector<double> values;
  for (const InputNode& item : list.items()) values.push_back(item.number());
  return values;
}

std::vector<double> ascending(const InputNode& list, std::size_t fewest, std::size_t most,
                              double least = 0) {
  std::vector<double> values = numbers(list);
  if (values.size() < fewest || values.size() > most || values.front() < least ||
      std::adjacent_find(values.begin(), values.end(), std::greater_equal()) != values.end()) {
    list.fail(fewest == most ? fmt::format("expected {} ascending distances", most)
                             : fmt::format("expected {} to {} ascending distances", fewest, most));
  }
  return values;
}

void add_table_file(const InputNode& file, const TableFolder& folder,
                    std::optional<Coordinate> bonded, Potential& potential) {
  const std::string name = file.text();
  try {
    PotentialTable table = read_potential_table(folder.in_memory.contains(name)
                                                    ? parse_table(folder.in_memory.at(name), name)
                                                    : read_numeric_table(folder.path / name),
                                                folder.units, bonded.value_or(Coordinate::bond));
    if (table.hard_core > 0 && !bonded) potential.terms.push_back(make_hard_core(table.hard_core));
    potential.terms.push_back(make_table(std::move(table.r), std::move(table.v)));
  } catch (const InputError& error) {
    file.fail(error.what());
  }
}

Term read_spline(const InputNode& node, bool complete) {
  Term term = make_term(Form::spline);
  const InputNode& knots = node["knots"];
  if (node["range"]) term.knots = ascending(node["range"], 2, 2);
  if (knots.is_list()) {
    if (node["range"])
      node["range"].fail("a list of knots has its own range; delete one of the two");
    term.knots = ascending(knots, 3, most_knots);
  } else if (knots) {
    term.intervals = static_cast<int>(knots.integer(3, most_knots)) - 1;
  }
  if (!complete && !node["coefficients"]) {
    // One unset coefficient carries the bounds until the knots are placed.
    term.parameters = {{"coefficients"}};
    return term;
  }
  const std::vector<double> values = numbers(node.required("coefficients", "[0.1, 0.2, ...]"));
  if (!knots.is_list() || values.size() != term.knots.size() + 1) {
    node["coefficients"].fail(
        "needs `knots` as a list of distances, and one coefficient more than there are knots");
  }
  term = make_spline(term.knots);
  for (std::size_t i = 0; i < values.size(); ++i) term.parameters[i].value = values[i];
  return term;
}

Term read_formula(const InputNode& node, Form form, int dimension, bool complete) {
  const bool cosine = takes_cosine(form) && (node["cosine"] ? node["cosine"].flag()
                                                            : node["cos_length"] || node["phase"]);
  Term term = make_term(
      form, cosine,
      takes_order(form) && node["order"] ? static_cast<int>(node["order"].integer(1, 16)) : 1);
  term.dimension = dimension;
  if (!cosine && (node["cos_length"] || node["phase"]))
    node["cosine"].fail("is false, but the cosine has values; delete one or the other");

  for (Parameter& parameter : term.parameters) {
    const InputNode& value = node[parameter.name];
    const bool may_be_zero = form == Form::yukawa || cosine;
    if (value) {
      const bool positive =
          parameter.kind == Kind::length ||
          (parameter.kind == Kind::exponent && !(may_be_zero && value.number() == 0));
      parameter.value = positive ? value.positive() : value.number();
      if (form == Form::dzugutov) parameter.fixed = false;
    } else if (complete && !parameter.is_set()) {
      const bool zero = parameter.name == "center" || parameter.name == "phase";
      const bool one =
          form == Form::dzugutov || (form == Form::yukawa && parameter.name == "exponent");
      parameter.value = zero ? 0 : one ? 1 : node.required(parameter.name, "1.0").number();
    }
  }
  if (node["alpha"] && !LongRangeTail::supported(dimension, term["alpha"].value)) {
    node["alpha"].fail(fmt::format(
        "this tail is not supported in {}D; alpha may not exceed the dimension, except 2 in 1D",
        dimension));
  }
  if (form == Form::long_range && node["epsilon"])
    term["epsilon"].value = node["epsilon"].positive();
  if (const InputNode& product = node[charge_product_name]) {
    if (product.number() == 0) product.fail("is 0; delete the term");
    set_charge_product(term, product.number());
  }
  return term;
}

void read_constraints(const InputNode& node, Term& term) {
  std::vector<std::string> names;
  for (const Parameter& parameter : term.parameters) {
    if (names.empty() || names.back() != parameter.name) names.push_back(parameter.name);
  }
  const InputNode& fixed = node["fixed"];
  std::vector<std::string> held;
  if (fixed.is_list()) {
    for (const InputNode& item : fixed.items()) held.push_back(names[item.choice(names)]);
  } else if (fixed && std::count(names.begin(), names.end(), fixed.text()) > 0) {
    held = {fixed.text()};
  } else if (fixed && fixed.flag()) {
    held = names;
  }
  node["bounds"].allow(names);
  for (Parameter& parameter : term.parameters) {
    if (std::count(held.begin(), held.end(), parameter.name) > 0) {
      if (!parameter.is_set())
        fixed.fail(fmt::format("{} is fixed but has no value; give it one", parameter.name));
      parameter.fixed = true;
    }
    const InputNode& bounds = node["bounds"][parameter.name];
    if (!bounds) continue;
    if (bounds.items().size() != 2)
      bounds.fail("expected [lower, upper]; use .inf for an open end");
    parameter.lower = std::max(parameter.lower, bounds.items()[0].bound());
    parameter.upper = bounds.items()[1].bound();
    if (parameter.lower >= parameter.upper)
      bounds.fail("leaves no room; the lower bound comes first");
    if (parameter.value < parameter.lower || parameter.value > parameter.upper) {
      bounds.fail(fmt::format("does not hold the value {}; change one of them", parameter.value));
    }
  }
}

void add_term(const InputNode& node, const TableFolder& folder, int dimension, bool complete,
              std::optional<Coordinate> bonded, Potential& potential) {
  if (!node.is_map())
    node.fail("expected a term, such as {form: power_law, epsilon: 4, exponent: 12}");
  if (!node["form"]) node.allow(key_names("term-yukawa"));
  const auto form = static_cast<Form>(node.required("form", "power_law").choice(form_names()));
  const bool single = form == Form::hard_core || form == Form::spline || form == Form::long_range;
  if (bonded && (single || is_edge(form)))
    node["form"].fail("is no bonded form; list no terms for a potential of any shape");
  if (single && potential.find(form) != nullptr)
    node.fail(fmt::format("only one {} term is allowed; merge them", form_name(form)));
  node.allow(key_names("term-" + form_name(form)));
  Term term = form == Form::spline ? read_spline(node, complete)
                                   : read_formula(node, form, dimension, complete);
  if (form == Form::table && node["file"]) {
    add_table_file(node["file"], folder, bonded, potential);
    term.knots = potential.terms.back().knots;
    term.values = potential.terms.back().values;
    potential.terms.pop_back();
  } else if (form == Form::table) {
    term.knots = ascending(node.required("r", "[1.0, 1.1, ...]` or `file: NAME"), 4,
                           most_table_rows, bonded == Coordinate::dihedral ? -infinity : 0);
    term.values = numbers(node.required("v", "[0.5, 0.2, ...]"));
    if (term.values.size() != term.knots.size()) node["v"].fail("needs one value for each r");
  }
  read_constraints(node, term);
  read_ties(node["tied"], term);
  potential.terms.push_back(std::move(term));
}

/// Where the terms end by themselves; unset if one of them never does.
double natural_cutoff(const Potential& potential) {
  double cutoff = 0;
  for (const Term& term : potential.terms) {
    if (!is_short_ranged(term)) continue;
    if (term.form == Form::dzugutov && term["sigma"].is_set()) {
      cutoff = std::max(cutoff, term["sigma"].value * std::max(term["a"].value, term["b"].value));
    } else if (!term.knots.empty()) {
      cutoff = std::max(cutoff, term.knots.back());
    } else {
      return unset;
    }
  }
  return cutoff;
}

void emit_list(YAML::Emitter& out, const char* key, const std::vector<double>& values) {
  out << key << YAML::Flow << YAML::BeginSeq;
  for (const double value : values) out << yaml_number(value);
  out << YAML::EndSeq;
}

void emit_term(YAML::Emitter& out, const Term& term) {
  out << YAML::Flow << YAML::BeginMap << "form" << form_name(term.form);
  if (term.order != 1) out << "order" << term.order;
  std::vector<double> coefficients;
  std::vector<Parameter> named;
  for (const Parameter& parameter : term.parameters) {
    if (term.form == Form::spline) coefficients.push_back(parameter.value);
    if (term.form != Form::spline) out << parameter.name << yaml_number(parameter.value);
    if (named.empty() || named.back().name != parameter.name) named.push_back(parameter);
  }
  if (!term.knots.empty()) {
    const bool spline = term.form == Form::spline;
    emit_list(out, spline ? "knots" : "r", term.knots);
    emit_list(out, spline ? "coefficients" : "v", spline ? coefficients : term.values);
  }
  std::vector<std::string> fixed;
  for (const Parameter& parameter : named) {
    if (parameter.fixed) fixed.push_back(parameter.name);
  }
  if (!fixed.empty()) out << "fixed" << fixed;
  std::map<std::string, std::string> ties;
  for (const Parameter& parameter : named) {
    if (!parameter.tie.empty()) ties[parameter.name] = parameter.tie;
  }
  if (!ties.empty()) out << "tied" << ties;
  std::erase_if(named, [](const Parameter& p) {
    const bool positive = p.kind == Kind::length || p.kind == Kind::exponent;
    return p.lower == (positive ? 0 : -infinity) && p.upper == infinity;
  });
  if (!named.empty()) {
    out << "bounds" << YAML::BeginMap;
    for (const Parameter& parameter : named)
      emit_list(out, parameter.name.c_str(), {parameter.lower, parameter.upper});
    out << YAML::EndMap;
  }
  out << YAML::EndMap;
}

}  // namespace

Potential read_potential(const InputNode& section, const TableFolder& folder, int dimension,
                         bool complete, const InputNode& outer, std::optional<Coordinate> bonded) {
  const InputNode& cutoff = section["cutoff"] ? section["cutoff"] : outer["cutoff"];
  const InputNode& shift = section["shift"] ? section["shift"] : outer["shift"];
  Potential potential;
  if (section["table"] && section["terms"])
    section["table"].fail(
        "give `table` or `terms`; a table can be a term, {form: table, file: NAME}");
  if (section["table"]) add_table_file(section["table"], folder, bonded, potential);
  if (section["terms"].items().size() > 30)
    section["terms"].fail("more than the limit of 30 terms; use a spline");
  for (const InputNode& term : section["terms"].items())
    add_term(term, folder, dimension, complete, bonded, potential);
  if (shift) potential.shift = shift.flag();
  if (bonded) return {potential.terms, infinity, potential.shift};
  if (section["wall"]) potential.wall = section["wall"].positive();

  const double natural = natural_cutoff(potential);
  potential.cutoff = cutoff ? cutoff.positive() : complete || natural > 0 ? natural : unset;
  if (complete && std::isnan(potential.cutoff))
    potential.cutoff = section.required("cutoff", "2.5").positive();
  if (cutoff && potential.wall >= potential.cutoff)
    section["wall"].fail("must lie below the cutoff");
  return potential;
}

void emit_potential(YAML::Emitter& out, const Potential& potential) {
  if (std::isinf(potential.cutoff)) {
    out << "shift" << potential.shift;
  } else if (std::any_of(potential.terms.begin(), potential.terms.end(), is_short_ranged)) {
    out << "cutoff" << yaml_number(potential.cutoff) << "shift" << potential.shift;
    if (potential.wall > 0) out << "wall" << yaml_number(potential.wall);
  }
  out << "terms" << YAML::BeginSeq;
  for (const Term& term : potential.terms) emit_term(out, term);
  out << YAML::EndSeq;
}

}  // namespace pairinv
