#include "io/input/states.h"

#include <fmt/format.h>
#include <algorithm>
#include <array>
#include <boost/algorithm/string/case_conv.hpp>
#include <string>
#include <vector>

#include "io/input/keys.h"
#include "io/input/molecules.h"
#include "io/input/species.h"

namespace pairinv {
namespace {

/// Of the density itself. A larger error is beyond the reach of a linear correction.
constexpr double largest_density_error = 0.1;

/// Every two are compared, and each has a Jacobian in the master's memory.
constexpr std::size_t most_states = 64;
constexpr std::size_t longest_state_name = 40;

/// A state's own `system` section, with the one at the top for what it leaves out.
class SystemKeys {
 public:
  SystemKeys(const InputNode& state, const InputNode& root)
      : own_(state["system"]), defaults_(root["system"]) {
    if (!defaults_) static_cast<void>(state.required("system", "{dimension: 3, density: 0.8}"));
    for (const InputNode* section : {&own_, &defaults_}) {
      section->allow(key_names("system"));
    }
  }

  const InputNode& operator[](const std::string& key) const {
    return own_[key] ? own_[key] : defaults_[key];
  }
  [[nodiscard]] const InputNode& required(const std::string& key,
                                          const std::string& example) const {
    return (*this)[key] ? (*this)[key] : (own_ ? own_ : defaults_).required(key, example);
  }

 private:
  const InputNode& own_;
  const InputNode& defaults_;
};

void require_whole_molecules(const InputNode& node, const Topology& topology, int particles) {
  if (const int whole = topology.whole_box(particles); node && whole != particles)
    node.fail(fmt::format("counts sites, and these make no whole molecules; use {}",
                          std::max(whole, topology.molecules.front().size())));
}

void read_system(const SystemKeys& system, const fs::path& folder, Units& units,
                 ExperimentSettings& experiment) {
  if (system["species"])
    read_species(system["species"], experiment.channels, !experiment.name.empty());
  StatePoint& state = experiment.state;
  state.dimension = static_cast<int>(system.required("dimension", "3").integer(1, 3));
  if (const InputNode& molecules = system["molecules"]) {
    if (system["species"]) system["species"].fail("the molecules give the species; delete it");
    if (system["density_error"])
      system["density_error"].fail("cannot be allowed for with molecules; delete it");
    read_molecules(molecules, folder, state.dimension, experiment.channels,
                   !experiment.name.empty());
  }
  state.density = system.required("density", "0.8").positive();
  if (const InputNode& error = system["density_error"]) {
    experiment.density_error = error.number();
    if (error.number() < 0 || error.number() > largest_density_error * state.density)
      error.fail(
          fmt::format("expected a standard error between 0 and {:.3g}, in the unit of the density",
                      largest_density_error * state.density));
  }
  if (system["temperature"] || !units.reduced())
    experiment.temperature = system.required("temperature", "300").positive();
  if (units.temperature == 0) units.temperature = experiment.temperature;
  if (units.energy == thermal_unit && experiment.temperature != units.temperature)
    system["temperature"].fail(
        "differs from that of the first state, so kT is no one unit; set `energy: K` in `units`");
  state.thermal_energy = units.thermal_energy(experiment.temperature);
  if (system["particles"])
    state.particles = static_cast<int>(system["particles"].integer(2, most_particles));
  if (system["start_particles"]) {
    experiment.start_particles = static_cast<int>(system["start_particles"].integer(
        2, system.required("particles", "100000").integer(2, most_particles)));
  }
  const Topology& topology = experiment.channels.topology;
  require_whole_molecules(system["particles"], topology, state.particles);
  require_whole_molecules(system["start_particles"], topology, experiment.start_particles);
}

/// Whether a state may have a folder of this name.
bool is_state_name(const std::string& name) {
  const auto is_letter = [](unsigned char letter) {
    return isascii(letter) != 0 && std::isalnum(letter) != 0;
  };
  const std::string extension = boost::to_lower_copy(fs::path(name).extension().string());
  constexpr std::array our_extensions{".dat", ".h5", ".html", ".partial", ".pdf", ".xyz", ".yaml"};
  return !name.empty() && is_letter(name.front()) &&
         std::ranges::count(our_extensions, extension) == 0 &&
         std::ranges::all_of(name, [&](char letter) {
           return is_letter(letter) ||
                  std::string_view("_-+=.").find(letter) != std::string_view::npos;
         });
}

/// It names a folder and an HDF5 group.
std::string read_name(const InputNode& node, const std::vector<ExperimentSettings>& earlier) {
  const InputNode& place = node["name"] ? node["name"] : node;
  std::string name = node["name"] ? place.text() : fmt::format("state-{}", earlier.size() + 1);
  if (name.size() > longest_state_name || !is_state_name(name)) {
    place.fail(fmt::format(
        "\"{}\" cannot name a state's folder; use up to {} letters, digits and the signs _ - + = . "
        "with a letter or digit first, and not the name of an output file",
        printable(name, 60), longest_state_name));
  }
  // Some file systems ignore case.
  for (const ExperimentSettings& other : earlier) {
    if (boost::to_lower_copy(other.name) == boost::to_lower_copy(name))
      place.fail(fmt::format("two states are named {}, apart from case; rename one", name));
  }
  return name;
}

/// All species in the order in which they first occur, with their mean fractions.
Channels all_species(const std::vector<ExperimentSettings>& experiments) {
  Channels all{{}, {}};
  for (const ExperimentSettings& experiment : experiments) {
    for (int a = 0; a < experiment.channels.species_count(); ++a) {
      const std::string& name = experiment.channels.species[a];
      const auto place = std::ranges::find(all.species, name) - all.species.begin();
      if (place == all.species_count()) {
        all.species.push_back(name);
        all.fractions.push_back(0);
      }
      all.fractions[place] +=
          experiment.channels.fractions[a] / static_cast<double>(experiments.size());
    }
  }
  return all;
}

/// So that a pair has one name in all states.
void order_species_as(const Channels& all, Channels& own) {
  const Channels given = own;
  own.species.clear();
  own.fractions.clear();
  for (const std::string& name : all.species) {
    const auto found = std::ranges::find(given.species, name);
    if (found == given.species.end()) continue;
    own.species.push_back(name);
    own.fractions.push_back(given.fractions[found - given.species.begin()]);
  }
}

void share_species(const InputNode& states, Settings& settings) {
  settings.channels = all_species(settings.experiments);
  std::vector<Topology*> topologies;
  topologies.reserve(settings.experiments.size());
  for (ExperimentSettings& one : settings.experiments) topologies.push_back(&one.channels.topology);
  settings.channels.topology = common_topology(states, topologies);
  const Channels& all = settings.channels;
  if (all.species == Channels().species) return;
  if (std::ranges::count(all.species, "") > 0)
    states.fail("some states name their species and some do not; give each a system.species");
  try {
    if (all.is_mixture() || !all.has_molecules()) check_species_names(all.species);
  } catch (const InputError& error) {
    states.fail(error.what());
  }
  std::vector<bool> occurs(all.all());
  for (ExperimentSettings& experiment : settings.experiments) {
    order_species_as(all, experiment.channels);
    for (const int pair : experiment.channels.within(all)) occurs[pair] = true;
  }
  if (const auto lonely = std::ranges::find(occurs, false); lonely != occurs.end()) {
    states.fail(
        fmt::format("no state has the pair {}; add one that does, or fit these states apart",
                    all.pair_name(static_cast<int>(lonely - occurs.begin()))));
  }
}

}  // namespace

std::vector<const InputNode*> state_nodes(const InputNode& root) {
  const InputNode& states = root["states"];
  if (!states) return {&root};
  if (root["target"])
    root["target"].fail("give `target` or `states`, not both; each state has its own target");
  if (states.items().empty() || states.items().size() > most_states)
    states.fail(fmt::format("expected 1 to {} states", most_states));
  std::vector<const InputNode*> nodes;
  for (const InputNode& node : states.items()) {
    if (!node.is_map())
      node.fail(
          "expected a state, such as {name: cold, system: {density: 0.8}, target: {g2: g2.dat}}");
    node.allow(key_names("state"));
    nodes.push_back(&node);
  }
  return nodes;
}

void read_states(const InputNode& root, const fs::path& folder, CheckedInput& input) {
  std::vector<ExperimentSettings>& experiments = input.settings.experiments;
  experiments.clear();
  for (const InputNode* node : state_nodes(root)) {
    ExperimentSettings experiment;
    if (node != &root) {
      experiment.name = read_name(*node, experiments);
      experiment.key = fmt::format("states.{}.", experiments.size());
    }
    if ((*node)["weight"]) experiment.weight = (*node)["weight"].positive();
    const SystemKeys system(*node, root);
    read_system(system, folder, input.units, experiment);
    experiments.push_back(experiment);
    if (experiment.state.dimension != input.settings.dimension())
      system["dimension"].fail(
          "differs from that of the first state; one potential has one dimension");
  }
  const double heaviest = std::ranges::max(experiments, {}, &ExperimentSettings::weight).weight;
  for (ExperimentSettings& experiment : experiments) experiment.weight /= heaviest;
  share_species(root["states"], input.settings);
}

}  // namespace pairinv
