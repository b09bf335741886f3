#include "io/input/input_distributions.h"

#include <fmt/format.h>

#include "data/diagnosis/molecules.h"
#include "io/input/input_units.h"
#include "io/input/keys.h"
#include "io/input/molecules.h"
#include "io/input/states.h"
#include "io/tables/distribution_table.h"

namespace pairinv {
namespace {

/// In both directions.
std::vector<std::string> link_names(const Topology& topology, int channel) {
  std::vector<std::string> names;
  for (const MoleculeKind& kind : topology.molecules) {
    for (Link link : kind.links) {
      if (link.channel != channel) continue;
      const std::span sites = std::span(link.sites).first(sites_of(topology.coordinate_of(link)));
      for (int& site : sites) ++site;
      names.push_back(fmt::format("{}", fmt::join(sites, "-")));
      names.push_back(fmt::format("{}", fmt::join(sites.rbegin(), sites.rend(), "-")));
    }
  }
  return names;
}

DistributionOptions distribution_options(const InputNode& node, int channel,
                                         const TargetContext& context) {
  const Topology& topology = context.experiment.channels.topology;
  DistributionOptions options{.coordinate = topology.bonded[channel].coordinate,
                              .dimension = context.experiment.state.dimension,
                              .links = link_names(topology, channel)};
  if (!node.is_map()) return options;
  node.allow(key_names("distribution"));
  options.columns = read_columns(node["columns"]);
  if (node["unit"] && options.coordinate == Coordinate::bond) {
    options.factor = length_units().at(file_unit(node, context.units)) / context.units.metres();
  } else if (node["unit"]) {
    options.factor = node["unit"].choice({"degree", "radian"}) == 0 ? 1 : 1 / degree;
  }
  options.lacks_jacobian =
      node["jacobian"] && node["jacobian"].choice(key_choices("distribution", "jacobian")) == 1;
  if (const InputNode& sampling = node["sampling"])
    options.sampling =
        static_cast<Sampling>(sampling.choice(key_choices("distribution", "sampling")));
  if (node["block"]) options.block = static_cast<int>(node["block"].integer(1, 10000));
  return options;
}

Distribution read_distribution(const InputNode& node, int channel, TargetContext& context) {
  const DistributionOptions options = distribution_options(node, channel, context);
  const std::string name = (node.is_map() ? node.required("file", "bond.dat") : node).text();
  try {
    const auto array = context.arrays.tables.find(name);
    const NumericTable table = array == context.arrays.tables.end()
                                   ? read_numeric_table(context.folder / name)
                                   : parse_table(array->second, name);
    return distribution_of(options.coordinate,
                           read_distribution_table(table, options, context.units, context.notes));
  } catch (const InputError& error) {
    node.fail(error.what());
  }
}

}  // namespace

void check_molecular_target(const InputNode& section, const Topology& topology) {
  if (topology.empty()) return;
  for (const char* key : {"structure_factor", "total_scattering", "model", "process"}) {
    if (section[key])
      section[key].fail("molecules are fitted to g2 or to a trajectory only; delete it");
  }
  if (section["energy_per_particle"] && !topology.bonded.empty())
    section["energy_per_particle"].fail(
        "bonded potentials are known only up to a constant, so no energy can be matched; delete "
        "it");
}

void read_distributions(const InputNode& section, TargetContext& context) {
  ExperimentSettings& experiment = context.experiment;
  const Topology& topology = experiment.channels.topology;
  allow_bonded_entries(section, topology);
  experiment.distributions.resize(topology.bonded.size());
  for (int b = 0; b < std::ssize(topology.bonded); ++b) {
    const InputNode& node = bonded_entry(section, topology.bonded[b]);
    if (!node) continue;
    if (section["trajectory"]) node.fail("is measured from the trajectory; delete it");
    experiment.distributions[b] = read_distribution(node, b, context);
  }
  if (context.diagnose) check_distributions(topology, experiment.distributions, experiment.state);
}

void complete_distributions(const InputNode& root, Settings& settings) {
  const std::vector<const InputNode*> nodes = state_nodes(root);
  for (std::size_t e = 0; e < nodes.size(); ++e) {
    ExperimentSettings& experiment = settings.experiments[e];
    const Channels& channels = experiment.channels;
    const std::vector<int> in_field = channels.within(settings.channels);
    for (std::size_t b = 0; b < experiment.distributions.size(); ++b) {
      if (experiment.distributions[b].is_given) continue;
      const BondedChannel& channel = channels.topology.bonded[b];
      const int c = in_field[channels.size() + b];
      if (settings.reselect[c] || count_free_parameters({settings.potentials[c]}) > 0)
        (*nodes[e])["target"].fail(fmt::format(
            "the {0} {1} has no data; add `{0}s: {{{1}: FILE}}`, or give its potential under "
            "potential.{0}s.{1} with `fixed: true`",
            coordinate_name(channel.coordinate), channel.label));
      experiment.distributions[b] =
          ideal_distribution(channel.coordinate, experiment.state.dimension, settings.potentials[c],
                             experiment.state.thermal_energy);
    }
  }
}

}  // namespace pairinv
