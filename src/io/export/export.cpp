#include "io/export/export.h"

#include <cmath>

#include <fmt/ranges.h>
#include <boost/algorithm/string.hpp>
#include "core/error.h"
#include "io/checksum.h"
#include "io/hdf5_group.h"
#include "io/input/input_node.h"
#include "io/input/potential_section.h"
#include "io/input/species.h"
#include "io/text.h"
#include "model/features.h"
#include "pairinv/version.h"

namespace pairinv {
namespace {

constexpr double wall_exponent = 100;
constexpr int uniform_rows = 4000;
/// LAMMPS reads lines of up to 1024 bytes.
constexpr std::size_t longest_reason = 900;

void refuse_long_range(const StoredResult& result, const char* program) {
  if (charges_of(result.channels, result.potentials).empty()) return;
  throw InputError(fmt::format(
      "this potential has a long-ranged tail, which a {} table cannot hold and which must not be "
      "cut off; a 3D Coulomb tail can go to --format lammps, and potential.dat holds both parts",
      program));
}

Export votca_table(const StoredResult& result, int pair, const fs::path& output) {
  refuse_long_range(result, "VOTCA");
  const Units wanted = result.units.reduced() ? Units{} : Units{"nm", "kJ/mol"};
  const DynamicsPotential potential(result, pair, result.units.length_in(wanted),
                                    result.units.energy_in(wanted), export_cutoff(result, pair));
  std::string text = export_header(result, pair, potential, wanted.names());
  const double step = round_length(potential.outer / uniform_rows * 2);
  const double edge = potential.inner;
  for (int i = 0; (i - 1) * step < potential.outer * (1 - 1e-9); ++i) {
    // VOTCA's tables start at 0, so the wall goes on as a straight line.
    const double r = i * step;
    const double value =
        r < edge ? potential.value(edge) + (edge - r) * potential.force(edge) : potential.value(r);
    text += fmt::format("{:.10g} {:.10g} {}\n", r, value, r < edge ? 'o' : 'i');
  }
  return {{{output, text}}, potential.remarks};
}

Export hoomd_table(const StoredResult& result, int pair, const fs::path& output) {
  refuse_long_range(result, "HOOMD");
  const auto type = [&](int side) {
    return result.channels.is_mixture()
               ? result.channels.species[result.channels.species_of(pair).at(side)]
               : "A";
  };
  const DynamicsPotential potential(result, pair, 1, 1, export_cutoff(result, pair));
  std::string text = export_header(result, pair, potential, result.units.names());
  text += pair == 0 ? "# table = hoomd.md.pair.Table(nlist)  # once: it holds every pair\n"
                    : "# Add this pair to the one table that the first pair's file makes.\n";
  text += fmt::format(
      "# r, U, F = numpy.loadtxt(FILE, unpack=True)\n"
      "# table.params[('{1}', '{2}')] = dict(r_min=r[0], U=U, F=F)\n"
      "# table.r_cut[('{1}', '{2}')] = {0:.12g}\n"
      "# The grid leaves out the cutoff. HOOMD has no force below r_min: start without overlaps.\n"
      "# r U F\n",
      potential.outer, type(0), type(1));
  for (int i = 0; i < uniform_rows; ++i) {
    const double r =
        std::lerp(potential.inner, potential.outer, static_cast<double>(i) / uniform_rows);
    text += fmt::format("{:.12g} {:.10g} {:.10g}\n", r, potential.value(r), potential.force(r));
  }
  return {{{output, text}}, potential.remarks};
}

Export file_by_pair(const StoredResult& result, const fs::path& output,
                    decltype(&votca_table) table) {
  Export all;
  for (int pair = 0; pair < result.channels.pairs(); ++pair) {
    const std::string name = suffixed(output.stem().string(), result.channels.pair_name(pair)) +
                             output.extension().string();
    const Export one = table(result, pair, output.parent_path() / name);
    all.files.push_back(one.files.front());
    all.notes.insert(all.notes.end(), one.notes.begin(), one.notes.end());
  }
  return all;
}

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

void apply_draw(const Hdf5Group& root, int draw, StoredResult& result) {
  bool is_found = false;
  for (int pair = 0; pair < result.channels.pairs(); ++pair) {
    const std::string name = result.channels.pair_name(pair);
    if (!root.has(suffixed("draw_changes", name))) continue;  // it was held
    is_found = true;
    const Hdf5Group changes = root.group(suffixed("draw_changes", name));
    std::size_t count = 0;
    const Vector all = to_vector(changes.read<double>("v_short", &count));
    if (std::cmp_greater(draw, count))
      throw InputError(fmt::format("--draw {} is more than the {} draws of this run", draw, count));
    result.potentials[pair] = changed_potential(
        result.potentials[pair], root.group(suffixed("draws", name)).read<double>("r"),
        to_std(all(Eigen::seq(draw - 1, all.size() - 1, static_cast<Index>(count)))),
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
    if (summary.has_attribute("species")) {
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

double export_cutoff(const StoredResult& result, int pair) {
  const double reach =
      std::max(result.potentials[pair].cutoff, 1.2 * result.potentials[pair].core_diameter());
  return reach > 0 ? reach : result.state.spacing();
}

DynamicsPotential::DynamicsPotential(const StoredResult& result, int pair, double length,
                                     double energy, double cutoff, const RadialFunction& long_range)
    : thermal_energy(energy * result.state.thermal_energy), outer(length * cutoff) {
  const double core = result.potentials[pair].core_diameter();
  const double thermal = result.state.thermal_energy;
  // This size gives the wall the core's Barker-Henderson diameter.
  const double size = core / std::tgamma(1 - 1 / wall_exponent);
  const RadialFunction short_range = short_range_function(result.potentials[pair]);
  value = [=](double scaled) {
    const double r = std::min(scaled / length, cutoff * (1 - 1e-14));
    const double wall = core > 0 ? thermal * std::pow(size / r, wall_exponent) : 0;
    return energy *
           (short_range(std::max(r, 0.97 * core)) + wall + (long_range ? long_range(r) : 0));
  };
  // A needle-like wall inside a soft core is hit rarely, but no time step survives it.
  const double knee = 0.1 * std::min(length * result.state.spacing(), outer / 3);
  if (core == 0 && result.potentials[pair].wall > 0 &&
      length * result.potentials[pair].wall < knee / 2) {
    value = [outside = value, knee, push = force(knee)](double r) {
      return r < knee ? outside(knee) + push * (knee * knee - r * r) / (2 * knee) : outside(r);
    };
    remarks.push_back(fmt::format("the soft core is a parabola below r = {:.3g}", knee));
  }
  if (core > 0) {
    remarks.push_back(fmt::format(
        "the hard core is replaced by the wall kT ({:.6g}/r)^{}, of the same effective diameter",
        length * size, wall_exponent));
  }
  if (const double step = short_range(result.potentials[pair].cutoff) / thermal;
      result.potentials[pair].cutoff > core && std::abs(step) > 1e-3) {
    remarks.push_back(fmt::format(
        "v steps by {:.2g} kT at the cutoff, which dynamics does not feel; use potential.shift",
        step));
  }
  if (result.potentials[pair].find(Form::step) != nullptr)
    remarks.emplace_back("v jumps within 0.4 % of r, so dynamics needs a very short time step");

  const double lowest = 1e-3 * length * result.state.spacing();
  for (inner = 0.9 * outer; inner > lowest && value(inner) < 1000 * thermal_energy;) inner *= 0.995;
}

double DynamicsPotential::force(double r) const {
  // Backward differences never cross the cutoff.
  const double step = 1e-5 * r;
  return -(3 * value(r) - 4 * value(r - step) + value(r - 2 * step)) / (2 * step);
}

std::string export_header(const StoredResult& result, int pair, const DynamicsPotential& potential,
                          const std::string& units) {
  const std::string validity =
      result.state_names.size() > 1
          ? "fitted to the states " + printable(boost::join(result.state_names, ", "), 400)
          : fmt::format("for kT = {:.8g} and the run's density{}", potential.thermal_energy,
                        result.channels.is_mixture() ? " and composition" : "");
  std::string text = fmt::format(
      "# pairinv {}{}{}: {}\n# in {}; {}\n", version, result.channels.is_mixture() ? ", pair " : "",
      result.channels.pair_name(pair), label(result.potentials[pair]), units, validity);
  for (const std::string& remark : potential.remarks) text += "# " + remark + "\n";
  return text + verdict_comment(result);
}

std::string verdict_comment(const StoredResult& result) {
  return fmt::format("# {}\n", fmt::join(result.verdict, "\n# "));
}

std::string sealed(const std::string& text) {
  const std::size_t end = text.find('\n');
  return fmt::format("{} [{}]{}", text.substr(0, end), checksum_text(text.substr(end)),
                     text.substr(end));
}

bool is_sealed(const std::string& text) {
  const std::size_t end = text.find('\n');
  return end != std::string::npos &&
         text.substr(0, end).ends_with(" [" + checksum_text(text.substr(end)) + "]");
}

Export export_votca(const StoredResult& result, const fs::path& output) {
  return file_by_pair(result, output, votca_table);
}

Export export_hoomd(const StoredResult& result, const fs::path& output) {
  return file_by_pair(result, output, hoomd_table);
}

}  // namespace pairinv
