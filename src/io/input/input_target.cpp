#include "io/input/input_target.h"

#include "core/error.h"
#include "data/closed_forms.h"
#include "data/diagnosis/molecules.h"
#include "data/flaws/plateau.h"
#include "data/realizability.h"
#include "io/checksum.h"
#include "io/input/input_distributions.h"
#include "io/input/input_thermodynamics.h"
#include "io/input/keys.h"
#include "io/input/states.h"
#include "io/input/target_context.h"
#include "io/notes.h"
#include "study/experiment.h"

namespace pairinv {
namespace {

GivenTarget read_model(const InputNode& section, bool with_directions, TargetContext& context) {
  const StatePoint& state = context.experiment.state;
  if (context.experiment.channels.is_mixture())
    section["model"].fail("has one species; delete system.species");
  const std::string& name = closed_form_names()[section["model"].choice(closed_form_names())];
  context.notes.push_back("tabulated g2 and S of the closed-form target " + name);
  if (with_directions) return {Targets(1), {closed_form_grids(name, state)}};
  const double diameter = section["diameter"] ? section["diameter"].positive() : 1;
  if (name == "unit_step") check_unit_step(diameter, state);
  return {{closed_form_target(name, state, diameter)}, {}};
}

std::string checksum_of(const std::vector<GridTarget>& grids) {
  Checksum checksum;
  for (const GridTarget& pair : grids) {
    for (const VectorGrid* grid : {&pair.g2, &pair.structure_factor}) {
      for (const std::vector<double>& values :
           {grid->axes[0],
            grid->axes[1],
            grid->axes[2],
            to_std(grid->values),
            to_std(grid->errors),
            {grid->polar ? 1.0 : 0.0, grid->averaged ? 1.0 : 0.0}})
        checksum.add<double>(values);
    }
  }
  return fmt::format("{:08x}", checksum.value());
}

GivenTarget read_source(const InputNode& section, bool with_directions, TargetContext& context) {
  const bool has_tables = section["g2"] || section["structure_factor"];
  const bool has_totals = static_cast<bool>(section["total_scattering"]);
  const auto sources =
      std::ranges::count(std::array{has_tables, static_cast<bool>(section["model"]),
                                    static_cast<bool>(section["trajectory"])},
                         true);
  if (sources > 1 || (sources == 0 && !has_totals))
    section.fail(
        "give `g2`, `structure_factor` or both; or else a `trajectory`; or else a `model`; or "
        "`total_scattering`, alone or beside one of those");
  if (section["diameter"] && (!section["model"] || section["model"].text() != "unit_step") &&
      context.experiment.process != Process::random_sequential_addition) {
    section["diameter"].fail("belongs to `model: unit_step` and `process: rsa` only; delete it");
  }
  for (const std::string key : {"particles", "convention", "calibration"}) {
    if (!has_tables && section[key] && !(has_totals && key == "calibration"))
      section[key].fail("belongs to tables of g2 and S only; delete it");
  }
  if (sources == 0) return {Targets(context.experiment.channels.pairs()), {}};
  if (has_tables) return read_tables(section, context);
  return section["trajectory"] ? read_trajectory(section["trajectory"], with_directions, context)
                               : read_model(section, with_directions, context);
}

/// The first grids settle the expansion, for the force field and in `anisotropy` for later states.
void expand_grids(const GivenTarget& given, std::optional<AnisotropyOptions>& anisotropy,
                  TargetContext& context, CheckedInput& input) {
  ExperimentSettings& experiment = context.experiment;
  if (!anisotropy) anisotropy.emplace();
  ProjectedTarget projected = project_target(given.grids, experiment.state, *anisotropy,
                                             experiment.channels, context.notes);
  experiment.targets = std::move(projected.targets);
  for (Target& target : experiment.targets) target.particles = given.tables[0].particles;
  anisotropy->order = projected.order;
  anisotropy->symmetry = input.symmetry = projected.symmetry;
  anisotropy->expansion_is_known = true;
  input.settings.channels.harmonics = experiment.channels.harmonics;
  input.settings.channels.shape = experiment.channels.shape;
}

/// The process that made the target, if we can make its frames too.
void read_process(const InputNode& section, ExperimentSettings& experiment) {
  if (section["model"] && section["model"].text() == "cloaked_url")
    experiment.process = Process::cloaked_url;
  const InputNode& process = section["process"];
  if (!process) return;
  if (experiment.channels.is_mixture() || section["trajectory"] || section["model"])
    process.fail("belongs to the tables of one species only; delete it");
  experiment.process = static_cast<Process>(1 + process.choice(key_choices("target", "process")));
  if (section["diameter"]) experiment.process_diameter = section["diameter"].positive();
}

void read_target(const InputNode& section, std::optional<AnisotropyOptions>& anisotropy,
                 TargetContext& context, CheckedInput& input) {
  ExperimentSettings& experiment = context.experiment;
  context.diagnose = !section["diagnose"] || section["diagnose"].flag();
  experiment.thermodynamics = read_thermodynamics(section, experiment.state, input.units);
  experiment.channels.harmonics = input.settings.channels.harmonics;
  experiment.channels.shape = input.settings.channels.shape;
  check_molecular_target(section, experiment.channels.topology);
  read_process(section, experiment);
  const GivenTarget given = read_source(section, anisotropy.has_value(), context);
  if (given.grids.empty() && anisotropy) {
    section.fail(
        "these tables have no directions; give grids, or delete `anisotropy`, `angular` and "
        "`ellipsoid`");
  }
  if (!given.grids.empty() && !anisotropy && !input.as_read.empty())
    section.fail("these are grids, and the first state has tables of one argument; give one kind");
  experiment.totals = read_totals(section, context);
  if (!experiment.totals.empty() && !given.grids.empty())
    section["total_scattering"].fail(
        "has no directions, so it cannot stand beside grids; delete it");
  if (!given.grids.empty() && experiment.channels.has_molecules())
    section.fail("the sites of molecules have no directions; give tables of one argument");
  experiment.targets = given.tables;
  read_distributions(section, context);
  if (!given.grids.empty()) expand_grids(given, anisotropy, context, input);
  input.as_read.push_back(
      {experiment.targets, given.grids.empty() ? "" : checksum_of(given.grids)});
  experiment.estimates_errors = section["g2"] || section["structure_factor"];
  if (experiment.channels.has_molecules()) {
    if (context.diagnose)
      diagnose_site_pairs(experiment.channels, experiment.targets, experiment.distributions,
                          experiment.state);
  } else {
    if (experiment.estimates_errors) diagnose_with_remedy(section, given.grids.empty(), context);
    if (!context.diagnose && experiment.targets[0].g2_calibration.is_estimated)
      calibrate_plateaus(experiment.channels, experiment.targets, experiment.state, context.notes);
  }
  const RadialTable& g2 = experiment.targets[0].g2;
  if (experiment.estimates_errors && !g2.empty() && g2.error.empty())
    context.notes.emplace_back("g2 has no errors; they were estimated from its roughness");
}

}  // namespace

void allow_target_keys(const InputNode& section) { section.allow(key_names("target")); }

int read_targets(const fs::path& folder, const Arrays& arrays,
                 std::optional<AnisotropyOptions> anisotropy, CheckedInput& input) {
  const std::vector<const InputNode*> nodes = state_nodes(input.document);
  for (std::size_t e = 0; e < nodes.size(); ++e) {
    TargetContext context{folder, arrays, input.units, input.settings.experiments[e],
                          input.settings};
    context.are_charges_stated =
        input.document["system"]["charges"] || (*nodes[e])["system"]["charges"];
    within(context.experiment, [&] {
      read_target(nodes[e]->required("target", "{g2: g2.dat}"), anisotropy, context, input);
    });
    context.experiment.warnings = take_warnings(context.notes);
    for (const std::string& note : context.notes)
      input.notes.push_back(context.experiment.about(note));
  }
  return anisotropy ? anisotropy->order.value_or(0) : 0;
}

}  // namespace pairinv
