// What an export reads of a result.h5.

#include <boost/algorithm/string.hpp>
#include "core/error.h"
#include "io/export/export.h"
#include "io/hdf5_group.h"
#include "io/input/input_node.h"
#include "io/input/molecules.h"
#include "io/input/potential_section.h"
#include "io/input/species.h"
#include "io/text.h"
#include "model/bonded.h"
#include "model/features.h"

namespace pairinv {
namespace {

/// LAMMPS reads lines of up to 1024 bytes.
constexpr std::size_t longest_reason = 900;

std::vector<std::string> stored_verdict(const Hdf5Group& summary) {
  const std::string status = summary.text("status");
  const bool is_judged = summary.has_attribute("verdict");
  std::vector<std::string> lines{
      is_judged          ? fmt::format("verdict: {} ({})", summary.text("verdict"), status)
      : status == "done" ? "verdict: none; this potential was given, and not found"
                         : fmt::format("verdict: none; the run's status is {}", status)};
  const char* key = is_judged ? "verdict_reasons" : "warnings";
  const std::string reasons = summary.has_attribute(key) ? summary.text(key) : "";
  for (std::string_view rest = reasons; !rest.empty();)
    lines.push_back("  " + printable(take_line(rest), longest_reason));
  return lines;
}

/// The group that holds the state's summary and configuration.
Hdf5Group choose_state(const Hdf5Group& root, const std::string& wanted, StoredResult& result) {
  if (!root.has_attribute("state_names")) {
    if (!wanted.empty()) throw InputError("this run has no `states`; delete --state");
    return root;
  }
  boost::split(result.state_names, root.text("state_names"), boost::is_space());
  result.state_name = wanted.empty() ? result.state_names.front() : wanted;
  if (std::ranges::count(result.state_names, result.state_name) == 0) {
    throw InputError(fmt::format("--state {} is not one of this run's; choose from {}",
                                 printable(wanted, 60), printable(root.text("state_names"))));
  }
  return root.group("states").group(result.state_name);
}

/// A state lists its species in the order of the whole run, which its own molecules may not give.
Channels molecular_channels(const Hdf5Group& summary, const std::string& name, int dimension) {
  Channels channels;
  read_molecules(InputNode::parse(summary.text("molecules"), name), {}, dimension, channels);
  const Channels derived = channels;
  const InputNode listed = InputNode::parse(summary.text("species"), name);
  channels.species.clear();
  channels.fractions.clear();
  for (const InputNode& one : listed.children()) {
    const int species = derived.species_named(channels.species.emplace_back(one.key()));
    if (species < derived.species_count()) channels.fractions.push_back(derived.fractions[species]);
  }
  if (!std::ranges::is_permutation(channels.species, derived.species))
    throw std::runtime_error("its species are not those of its molecules");
  return channels;
}

/// Each draw is a column.
std::vector<double> change_of_draw(const Hdf5Group& changes, int draw) {
  std::size_t count = 0;
  const Vector all = to_vector(changes.read<double>("v_short", &count));
  if (std::cmp_greater(draw, count))
    throw InputError(fmt::format("--draw {} is more than the {} draws of this run", draw, count));
  return to_std(all(Eigen::seq(draw - 1, all.size() - 1, static_cast<Index>(count))));
}

/// The change is level beyond its ends, except that a dihedral's goes round.
RadialFunction changed_bonded(Coordinate coordinate, const RadialFunction& own,
                              std::vector<double> at, std::vector<double> changes) {
  if (const double turn = domain_of(coordinate).width();
      coordinate == Coordinate::dihedral && at.back() - at.front() < turn * (1 - rounding_margin)) {
    const std::size_t last = at.size() - 1;
    at.push_back(at.front() + turn);
    at.insert(at.begin(), at[last] - turn);
    changes.push_back(changes.front());
    changes.insert(changes.begin(), double{changes[last]});
  }
  return [own, change = smooth_interpolant(at, changes), from = at.front(),
          to = at.back()](double x) { return own(x) + change(std::clamp(x, from, to)); };
}

void apply_draw(const Hdf5Group& root, int draw, StoredResult& result) {
  bool is_found = false;
  const Channels& channels = result.channels;
  for (int channel = 0; channel < channels.all(); ++channel) {
    const std::string name = channels.name(channel);
    if (!root.has(suffixed("draw_changes", name))) continue;  // it was held
    is_found = true;
    const Hdf5Group changes = root.group(suffixed("draw_changes", name));
    const Hdf5Group draws = root.group(suffixed("draws", name));
    const std::vector<double> change = change_of_draw(changes, draw);
    if (channels.is_bonded(channel)) {
      const Coordinate coordinate = channels.coordinate(channel);
      RadialFunction& function = result.bonded[channel - channels.size()];
      function = changed_bonded(coordinate, function,
                                draws.read<double>(coordinate == Coordinate::bond ? "r" : "angle"),
                                change);
      continue;
    }
    result.potentials[channel] =
        changed_potential(result.potentials[channel], draws.read<double>("r"), change,
                          changes.read<double>("core_diameter")[draw - 1],
                          changes.read<double>("tail_amplitude")[draw - 1]);
  }
  if (!is_found) {
    throw InputError(
        "this run has no draws: only a finished inversion has them. If an earlier release made it, "
        "repeat its `invert` command");
  }
  result.verdict.front() +=
      fmt::format("; this is draw {} from the posterior, and not its mean", draw);
}

}  // namespace

StoredResult read_result(const std::string& image, const std::string& name,
                         const std::string& state, int draw) {
  try {
    const Hdf5Group root = Hdf5Group::open(image, name);
    const Hdf5Group summary = root.group("summary");
    StoredResult result;
    const Hdf5Group group = choose_state(root, state, result);
    const Hdf5Group own = group.group("summary");
    result.state = {static_cast<int>(summary.integer("dimension")), own.number("density"),
                    own.number("thermal_energy"), static_cast<int>(own.integer("particles"))};
    if (summary.text("length_unit") != "reduced")
      result.units = {summary.text("length_unit"), summary.text("energy_unit")};
    result.units.temperature = result.temperature = own.number("temperature");
    result.verdict = stored_verdict(summary);
    if (summary.has_attribute("molecules")) {
      result.channels = molecular_channels(summary, name, result.state.dimension);
      result.present = molecular_channels(own, name, result.state.dimension);
    } else if (summary.has_attribute("species")) {
      Channels& channels = result.channels;
      read_species(InputNode::parse(summary.text("species"), name), channels);
      const InputNode here = InputNode::parse(own.text("species"), name);
      std::ranges::transform(
          channels.species, channels.fractions.begin(),
          [&](const std::string& one) { return here[one] ? here[one].number() : 0; });
    }
    const PotentialSection section =
        read_potential_section(InputNode::parse(summary.text("potential"), name),
                               {{}, result.units}, result.state.dimension, result.channels, true);
    result.is_isotropic = section.harmonics.empty() && section.shape.size() == 0;
    result.potentials = section.potentials(result.channels, 0);
    for (int channel = result.channels.size(); channel < result.channels.all(); ++channel)
      result.bonded.push_back(channel_function(result.channels, result.potentials, channel));
    if (draw > 0 && result.is_isotropic) apply_draw(root, draw, result);
    result.configuration = group.read<double>("configuration");
    return result;
  } catch (const InputError&) {
    throw;
  } catch (const std::runtime_error& error) {
    throw InputError(fmt::format("{} is damaged ({}); repeat the run's command to write it again",
                                 name, error.what()));
  }
}

}  // namespace pairinv
