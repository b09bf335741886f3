#include "io/input/input.h"

#include <fmt/format.h>
#include <algorithm>
#include <boost/algorithm/string.hpp>
#include <charconv>
#include <utility>

#include "data/symmetry.h"
#include "io/input/input_charges.h"
#include "io/input/input_checks.h"
#include "io/input/input_distributions.h"
#include "io/input/input_target.h"
#include "io/input/input_ties.h"
#include "io/input/input_units.h"
#include "io/input/keys.h"
#include "io/input/states.h"
#include "study/defaults.h"
#include "study/experiment.h"

namespace pairinv {
namespace {

constexpr long most_sweeps = 1'000'000'000'000;
constexpr long most_frames = 10'000'000;

void optional_positive(const InputNode& node, double& value) {
  if (node) value = node.positive();
}

template <class Integer>
void optional_integer(const InputNode& node, long least, long most, Integer& value) {
  if (node) value = static_cast<Integer>(node.integer(least, most));
}

template <class Enum>
void optional_choice(const InputNode& node, const std::vector<std::string>& names, Enum& value) {
  if (node) value = static_cast<Enum>(node.choice(names));
}

Units read_units(const InputNode& section) {
  if (!section) return {};
  section.allow(key_names("units"));
  return {length_unit(section.required("length", "angstrom")),
          section["energy"] ? energy_unit(section["energy"]) : "kJ/mol"};
}

void read_basis(const InputNode& section, Settings& settings) {
  if (const InputNode& families = section["families"]) {
    const std::vector<Form> all = std::exchange(settings.families, {});
    for (const InputNode& item : families.items())
      settings.families.push_back(all[item.choice(key_choices("potential", "families"))]);
    if (settings.families.empty()) families.fail("is empty; name a family or delete the key");
  }
  optional_choice(section["tail"], key_choices("potential", "tail"), settings.tail);
  optional_positive(section["alpha"], settings.alpha);
  if (settings.alpha > 0 && settings.tail == TailChoice::automatic)
    settings.tail = TailChoice::long_ranged;
}

/// Nothing, unless the section or the potential asks for directions.
std::optional<AnisotropyOptions> read_anisotropy(const InputNode& section,
                                                 const PotentialSection& listed, int dimension) {
  const bool wanted = section && (section.is_map() || section.flag());
  if (!wanted && listed.harmonics.empty() && listed.shape.size() == 0) return std::nullopt;
  if (dimension == 1) section.fail("a line has no directions; delete it");
  AnisotropyOptions options;
  options.listed = listed.harmonics;
  if (!section.is_map()) return options;
  section.allow(key_names("anisotropy"));
  if (section["order"])
    options.order = static_cast<int>(section["order"].integer(0, highest_order(dimension)));
  if (options.order.value_or(0) % 2 != 0)
    section["order"].fail("must be even: a pair potential is the same at r and -r");
  const std::vector<std::string> names = symmetry_names(dimension);
  if (section["symmetry"]) options.symmetry = names[section["symmetry"].choice(names)];
  optional_choice(section["core"], key_choices("anisotropy", "core"), options.soft_core);
  return options;
}

void read_objective(const InputNode& section, ObjectiveSettings& objective) {
  section.allow(key_names("objective"));
  optional_positive(section["length_scale"], objective.length_scale);
  optional_positive(section["sigma_g2"], objective.sigma_g2);
  optional_positive(section["sigma_s"], objective.sigma_s);
  optional_positive(section["weight_s"], objective.weight_s);
  optional_positive(section["bin_width"], objective.bin_width);
  optional_positive(section["r_max"], objective.largest_distance);
  optional_positive(section["k_max"], objective.largest_wavenumber);
  if (objective.largest_distance / objective.bin_width > 2000)
    section.fail("r_max / bin_width is beyond the limit of 2000 bins; widen the bins");
}

void read_optimizer(const InputNode& section, Settings& settings) {
  section.allow(key_names("optimizer"));
  optional_choice(section["method"], key_choices("optimizer", "method"), settings.method);
  optional_choice(section["gradient"], key_choices("optimizer", "gradient"), settings.gradient);
  optional_choice(section["preset"], key_choices("optimizer", "preset"), settings.preset);
  if (settings.preset == Preset::paper) {
    if (settings.method != MethodName::bfgs || settings.gradient != Gradient::finite_difference) {
      section["preset"].fail(
          "the paper's recipe is BFGS with finite differences; delete `method` and `gradient`, or "
          "the preset");
    }
  }
  for (const char* key : {"step", "difference"}) {
    if (section[key] && settings.preset != Preset::paper)
      section[key].fail("belongs to `preset: paper` only; the default chooses its own");
  }
  optional_positive(section["step"], settings.paper_step);
  optional_positive(section["difference"], settings.paper_difference);
  Budget& budget = settings.budget = default_budget(settings.method, settings.preset);
  optional_positive(section["tolerance"], budget.tolerance);
  optional_integer(section["max_iterations"], 0, 10000, budget.max_iterations);
  optional_integer(section["max_sweeps"], 100, most_sweeps, budget.max_sweeps);
  optional_positive(section["max_cpu_seconds"], budget.max_cpu_seconds);
  optional_positive(section["resolution"], budget.resolution);
}

void read_sampling(const InputNode& section, Settings& settings) {
  section.allow(key_names("sampling"));
  optional_integer(section["chains"], 1, 100000, settings.chains);
  optional_integer(section["threads"], 1, 1024, settings.threads);
  optional_positive(section["save_interval"], settings.save_interval);
  optional_integer(section["sweeps"], 1, most_sweeps, settings.sweeps);
  optional_integer(section["equilibration"], 0, most_sweeps, settings.equilibration);
  optional_choice(section["process"], key_choices("sampling", "process"), settings.process);
  optional_integer(section["frames"], 0, most_frames, settings.frames);
  settings.higher_order = section["higher_order"] && section["higher_order"].flag();
  optional_positive(section["neighbour_distance"], settings.neighbour_distance);
  optional_positive(section["bin_width"], settings.bin_width);
  optional_positive(section["shell_width"], settings.shell_width);
  optional_positive(section["r_max"], settings.largest_distance);
  optional_positive(section["k_max"], settings.largest_wavenumber);
  optional_positive(section["ewald_accuracy"], settings.ewald_accuracy);
  if (settings.ewald_accuracy < 1e-8 || settings.ewald_accuracy > 0.1)
    section["ewald_accuracy"].fail("must lie between 1e-8 and 0.1");
}

/// A simulation measures the harmonics that the symmetry of its potential allows.
void choose_measured_harmonics(const PotentialSection& listed, const AnisotropyOptions& options,
                               CheckedInput& input) {
  const int dimension = input.settings.dimension();
  input.symmetry =
      options.symmetry.empty() ? common_symmetry(dimension, listed.harmonics) : options.symmetry;
  input.settings.channels.harmonics = complete_harmonics(
      dimension, listed.harmonics, input.symmetry, options.order.value_or(highest_order(dimension)),
      options.order ? 3 * most_harmonics : most_harmonics);
}

/// What follows from the channels, once the targets have settled them.
void finish_inversion(const InputNode& root, const PotentialSection& listed, int order,
                      Settings& settings) {
  settings.potentials = listed.potentials(settings.channels, order);
  settle_ties(settings.potentials);
  if (!root["optimizer"]["gradient"]) settings.gradient = default_gradient(settings);
  settings.reselect.clear();
  for (int c = 0; c < settings.channels.size(); ++c) {
    const bool zero = settings.potentials[c].cutoff == 0 && !settings.channels.is_radial(c);
    settings.reselect.push_back(listed.pairs[settings.channels.pair_of(c)].reselect && !zero);
    const std::optional<Reference>& reference =
        listed.pairs[settings.channels.pair_of(c)].reference;
    if (reference && settings.channels.is_radial(c)) settings.references[c] = *reference;
    if (const double core = listed.pairs[settings.channels.pair_of(c)].core; core > 0) {
      if (std::ranges::none_of(settings.experiments, &ExperimentSettings::has_only_totals))
        root["potential"].fail(
            "`core` serves only where total scattering is all the data; delete it");
      settings.cores[c] = core;
    }
  }
  for (const ListedLink& link : listed.bonded) settings.reselect.push_back(link.reselect);
  const bool is_baseline = settings.method != MethodName::bfgs || settings.preset == Preset::paper;
  if (is_baseline && (!settings.charges.empty() || settings.channels.has_molecules() ||
                      !settings.experiments.front().totals.empty()))
    root["optimizer"].fail(
        "molecules, charges and total scattering need the default optimizer; delete `method` and "
        "`preset`");
  if (is_baseline && (settings.channels.size() > 1 || settings.experiments.size() > 1 ||
                      settings.has_thermodynamics() || !tie_labels(settings.potentials).empty())) {
    root["optimizer"].fail(
        "mixtures, anisotropy, several states, ties and a target pressure, energy or S(0) need the "
        "default optimizer; delete `method` and `preset`");
  }
}

}  // namespace

std::optional<double> parse_duration(const std::string& text) {
  std::vector<std::string> fields;
  boost::split(fields, text, boost::is_any_of("-:"));
  const bool has_days = text.find('-') != std::string::npos;
  if (fields.size() > (has_days ? 4U : 3U) ||
      (has_days && text.rfind('-') != fields.front().size()))
    return std::nullopt;
  constexpr std::array seconds{86400.0, 3600.0, 60.0, 1.0};
  std::size_t place = has_days ? 0 : fields.size() == 3 ? 1 : 2;
  double total = 0;
  for (const std::string& field : fields) {
    unsigned count = 0;
    const auto [end, error] = std::from_chars(field.data(), field.data() + field.size(), count);
    if (error != std::errc() || end != field.data() + field.size()) return std::nullopt;
    total += count * seconds.at(place++);
  }
  return total;
}

CheckedInput read_input(InputNode document, const fs::path& file, Purpose purpose,
                        const Arrays& arrays) {
  CheckedInput input;
  input.document = std::move(document);
  input.purpose = purpose;
  const InputNode& root = input.document;
  // An input from a pipe has no folder or name of its own.
  std::error_code ignored;
  const bool is_piped = fs::is_other(file, ignored) || file.parent_path() == "/dev";
  const fs::path folder = is_piped ? "" : file.parent_path();
  const std::vector<std::string> sections = key_names("input");
  input.document.drop_templates(sections);
  root.allow(sections);
  if (purpose == Purpose::simulate && root["states"])
    root["states"].fail("belongs to `invert` and `guess`; a simulation has one state, in `system`");
  input.units = read_units(root["units"]);
  read_states(root, folder, input);
  Settings& settings = input.settings;
  if (!input.units.reduced()) settings.angstroms = input.units.length_in({"angstrom", ""});
  read_sampling(root["sampling"], settings);
  const bool complete = purpose == Purpose::simulate && settings.process != Process::cloaked_url;
  PotentialSection listed = read_potential_section(
      complete ? root.required("potential", "{cutoff: 2.5, terms: [...]}") : root["potential"],
      {folder, input.units, arrays.tables}, settings.dimension(), settings.channels, complete);
  settings.channels.shape = listed.shape;
  read_charges(listed, input);
  read_basis(root["potential"], settings);
  const std::optional<AnisotropyOptions> anisotropy =
      read_anisotropy(root["anisotropy"], listed, settings.dimension());
  check_molecules(root, anisotropy.has_value(), settings);
  read_objective(root["objective"], settings.objective);
  read_optimizer(root["optimizer"], settings);
  optional_integer(root["seed"], 0, 1L << 53U, settings.seed);
  if (const InputNode& walltime = root["walltime"]) {
    input.walltime = parse_duration(walltime.text()).value_or(0);
    if (input.walltime == 0)
      walltime.fail(
          "expected a time above zero in SLURM's notation, such as \"00:30:00\" or \"2-12\"");
  }
  const std::string stem = is_piped ? "pairinv" : file.stem().string();
  input.files = {file};
  for (const auto& [key, value] : root.flattened()) {
    if (fs::is_regular_file(folder / value, ignored)) input.files.push_back(folder / value);
  }
  input.output = folder / (root["output"] ? root["output"].text() : stem + "-run");
  for (const ExperimentSettings& experiment : settings.experiments)
    within(experiment, [&] { check_box(root, settings, experiment, listed); });
  for (const InputNode* state : state_nodes(root)) allow_target_keys((*state)["target"]);
  if (purpose == Purpose::simulate) {
    if (anisotropy) choose_measured_harmonics(listed, *anisotropy, input);
    settings.potentials = listed.potentials(settings.channels, 0);
    check_simulation(root, listed, settings);
    add_coulomb_terms(settings);
  } else if (settings.process == Process::equilibrium) {
    finish_inversion(root, listed, read_targets(folder, arrays, anisotropy, input), settings);
    complete_distributions(root, settings);
  } else {
    root["sampling"]["process"].fail("belongs to `simulate` only; delete it");
  }
  return input;
}

}  // namespace pairinv
