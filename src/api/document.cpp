#include "api/document.h"

#include <yaml-cpp/yaml.h>
#include <algorithm>

#include "io/yaml_number.h"

namespace pairinv {
namespace {

/// A map that leaves out what is not given.
struct Section {
  Section& operator()(const std::string& key, const YAML::Node& value) {
    if (value.IsScalar() ? !value.Scalar().empty() : value.size() > 0) node[key] = value;
    return *this;
  }
  Section& operator()(const std::string& key, const Section& value) {
    return (*this)(key, value.node);
  }
  Section& operator()(const std::string& key, const std::string& text) {
    return (*this)(key, YAML::Node(text));
  }
  template <class Number>
  Section& operator()(const std::string& key, const std::optional<Number>& value) {
    return value ? (*this)(key, fmt::format("{}", *value)) : *this;
  }
  /// The entries of a single species stand in the section itself.
  void add_pair(const std::string& pair, const Section& value) {
    if (!pair.empty()) node[pair] = value.node;
    for (const auto& entry : value.node) {
      if (pair.empty()) node[entry.first.Scalar()] = entry.second;
    }
  }

  YAML::Node node{YAML::NodeType::Map};
};

Section named_numbers(const auto& entries) {
  Section section;
  for (const auto& [name, value] : entries) section(name, yaml_number(value));
  return section;
}

Section section_of(const Input::System& system) {
  return Section()("dimension", system.dimension)("density", system.density)(
      "temperature", system.temperature)("particles", system.particles)(
      "species", named_numbers(system.species))("charges", named_numbers(system.charges));
}

/// To the last digit.
std::string rows_of(const Input::Table& table, const std::string& name) {
  const std::size_t rows = table.argument.size();
  if (table.value.size() != rows || (!table.error.empty() && table.error.size() != rows))
    throw InputError(
        fmt::format("{} has {} arguments, {} values and {} errors; give one of each for every row",
                    printable(name), rows, table.value.size(), table.error.size()));
  std::string text;
  for (std::size_t i = 0; i < rows; ++i)
    text += fmt::format("{} {}{}\n", table.argument[i], table.value[i],
                        table.error.empty() ? "" : fmt::format(" {}", table.error[i]));
  return text;
}

Section section_of(const std::map<std::string, Input::Table>& tables, const std::string& key,
                   Arrays& arrays) {
  Section section;
  for (const auto& [pair, table] : tables) {
    const std::string name = "the array " + suffixed(key, pair);
    arrays.tables[name] = rows_of(table, name);
    section.add_pair(
        pair, Section()("file", name)("columns",
                                      YAML::Load(table.error.empty() ? "[1, 2]" : "[1, 2, 3]")));
  }
  return section;
}

/// `place` leads the names of its arrays.
Section section_of(const Input::Target& target, const std::string& place, Arrays& arrays) {
  Section section;
  section("g2", section_of(target.g2, place + "g2", arrays));
  section("structure_factor",
          section_of(target.structure_factor, place + "structure_factor", arrays));
  section("convention", target.convention)("particles", target.particles)("model", target.model);
  section("pressure", target.pressure)("energy_per_particle", target.energy_per_particle);
  return section("s0", target.s0);
}

Section section_of(const std::map<std::string, Input::Potential>& potentials) {
  Section section;
  for (const auto& [pair, potential] : potentials) {
    YAML::Node terms;
    for (const Input::Term& term : potential.terms)
      terms.push_back(
          named_numbers(term.parameters)("form", term.form)("fixed", YAML::Node(term.fixed)).node);
    section.add_pair(
        pair, Section()("cutoff", potential.cutoff)("shift", potential.shift)("terms", terms));
  }
  return section;
}

Section section_of(const Input& input, Arrays& arrays) {
  YAML::Node states;
  for (const Input::State& state : input.states) {
    Section one;
    one("name", state.name)("system", section_of(state.system));
    one("target", section_of(state.target, fmt::format("states.{}.", states.size()), arrays));
    states.push_back(one.node);
  }
  Section optimizer;
  optimizer("tolerance", input.optimizer.tolerance)("resolution", input.optimizer.resolution);
  optimizer("max_iterations", input.optimizer.max_iterations);
  optimizer("max_sweeps", input.optimizer.max_sweeps);
  optimizer("max_cpu_seconds", input.optimizer.max_cpu_seconds);
  Section sampling;
  sampling("chains", input.sampling.chains)("threads", input.sampling.threads);
  sampling("sweeps", input.sampling.sweeps);
  Section all;
  all("units", Section()("length", input.units.length)("energy", input.units.energy));
  all("system", section_of(input.system))("target", section_of(input.target, "", arrays));
  all("states", states)("potential", section_of(input.potential));
  return all("optimizer", optimizer)("sampling", sampling)("seed", input.seed);
}

}  // namespace

Document::Document(const Input& input) : arrays{input.files, input.trajectories} {
  const Section typed = section_of(input, arrays);
  if (!input.text.empty() || (typed.node.size() == 0 && input.sections.empty()))
    root = InputNode::parse(input.text, printable(input.file.string()));
  if (!input.sections.empty()) root.merge(InputNode::parse(input.sections, "input", false));
  if (typed.node.size() > 0) root.merge(InputNode::parse(YAML::Dump(typed.node), "input", false));
  for (const std::string& assignment : input.assignments) root.set(assignment);
}

}  // namespace pairinv
