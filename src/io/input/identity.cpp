#include "io/input/identity.h"

#include <fmt/format.h>
#include <string>
#include <utility>
#include <vector>

#include "data/table_checks.h"
#include "io/checksum.h"
#include "io/input/molecules.h"
#include "io/input/states.h"

namespace pairinv {
namespace {

void add_data(Identity& keys, const std::string& key,
              std::initializer_list<const std::vector<double>*> columns, bool averaged) {
  const std::size_t rows = (*columns.begin())->size();
  if (rows == 0) return;
  Checksum checksum;
  for (const std::vector<double>* column : columns) checksum.add<double>(*column);
  keys[key] += fmt::format("{} {} with checksum {:08x}", rows, averaged ? "bins" : "points",
                           checksum.value());
}

/// Formats 1 and 2 summed g₂ after its diagnosis, which divided it by an evident level unless a box
/// of the given size could explain that.
void level_as_format_2(const Target& as_read, const StatePoint& state, RadialTable& g2) {
  RadialTable plain = as_read.g2;
  keep_rows(plain, 0, g2.x.size());
  const auto [level, doubt] = rough_level(plain);
  const double allowance = as_read.particles > 0 ? 60.0 / as_read.particles : 0;
  const double neighbours = std::min(as_read.g2.x[main_peak(as_read.g2, false)], state.spacing());
  const bool was_divided = plain.x.back() > 2.5 * neighbours &&
                           (level > 1 ? level - 1 : 1 - allowance - level) > doubt + 2e-4;
  for (std::size_t i = 0; i < g2.y.size(); ++i)
    g2.y[i] = g2.y[i] == 0 ? g2.y[i] : plain.y[i] / (was_divided ? level : 1);
}

/// With several channels, they left S alone, and gave g₂ errors if it had none.
Targets as_summed_by_format_2(const ExperimentSettings& experiment, const Targets& as_read,
                              bool was_diagnosed) {
  Targets targets = experiment.targets;
  for (int c = 0; c < std::ssize(targets); ++c) {
    RadialTable& g2 = targets[c].g2;
    if (!was_diagnosed) g2 = as_read[c].g2;
    if (was_diagnosed && !g2.empty()) level_as_format_2(as_read[c], experiment.state, g2);
    if (targets.size() == 1) break;
    targets[c].structure_factor = as_read[c].structure_factor;
    if (experiment.estimates_errors && !g2.empty() && g2.error.empty())
      g2.error = counting_errors(g2, targets[experiment.channels.radial_of(c)].g2,
                                 experiment.state.dimension);
  }
  return targets;
}

/// `rest` follows the key of a source of data, as ".A-B.file" does.
bool names_a_file(const std::string& rest) {
  const bool is_entry = rest.find('.', 1) == std::string::npos &&
                        rest.find_first_of("-0123456789") != std::string::npos;
  return rest.empty() || is_entry || rest.find(".file") != std::string::npos ||
         rest.ends_with(".topology");
}

/// Up to format 5, the other options of reading counted only through the numbers that they gave.
bool was_kept_by_format_5(const std::string& rest) {
  return rest.find(".calibration.") != std::string::npos ||
         rest.find(".position_error") != std::string::npos;
}

}  // namespace

Identity identity_of(const CheckedInput& input, long version) {
  Identity keys = input.document.flattened();
  std::erase_if(keys, [](const auto& entry) {
    const std::string& key = entry.first;
    return key == "walltime" || key == "output" || key == "optimizer" ||
           key == "sampling.threads" || key == "sampling.frames" ||
           key == "sampling.higher_order" || key == "sampling.neighbour_distance" ||
           key == "sampling" || key.ends_with("target.process") || key == "optimizer.tolerance" ||
           key == "optimizer.resolution" || key.starts_with("optimizer.max_") ||
           key.ends_with(".table") || key.ends_with(".file") ||
           key.find("system.molecules") != std::string::npos;
  });
  // An inversion then repeats one iteration at most, but a simulation would lose all its samples.
  if (input.purpose == Purpose::invert) keys.erase("sampling.save_interval");
  const std::vector<const InputNode*> nodes = state_nodes(input.document);
  for (std::size_t e = 0; e < nodes.size(); ++e) {
    const ExperimentSettings& experiment = input.settings.experiments[e];
    const std::string target = experiment.key + "target";
    // Files count by their data, so that a run can move to another place.
    for (const char* source : {".g2", ".structure_factor", ".trajectory"})
      std::erase_if(keys, [&](const auto& entry) {
        if (!entry.first.starts_with(target + source)) return false;
        const std::string rest = entry.first.substr((target + source).size());
        return version < 6 ? !was_kept_by_format_5(rest) : names_a_file(rest);
      });
    for (const Coordinate coordinate : all_coordinates)
      std::erase_if(keys, [&](const auto& entry) {
        return entry.first.starts_with(target + "." + coordinate_key(coordinate));
      });
    for (const Distribution& one : experiment.distributions) {
      const std::vector<double> centres = to_std(one.axis.centres());
      const std::vector<double> level = to_std(one.level);
      add_data(keys, target + "." + coordinate_key(one.coordinate), {&centres, &level}, true);
    }
    if (experiment.channels.has_molecules())
      keys[experiment.key + "molecules"] = molecules_to_yaml(experiment.channels.topology);
    for (const TotalScattering& total : experiment.totals)
      add_data(keys, target + ".total_scattering",
               {&total.table.x, &total.table.y, &total.table.error}, false);
    if (input.purpose == Purpose::simulate || (*nodes[e])["target"]["model"]) continue;
    const TargetAsRead& given = input.as_read[e];
    if (!given.grid_checksum.empty()) {
      keys[target] = "grids with checksum " + given.grid_checksum;
      continue;
    }
    const InputNode& diagnose = (*nodes[e])["target"]["diagnose"];
    const bool was_diagnosed = experiment.estimates_errors && (!diagnose || diagnose.flag());
    for (const Target& one : version < 3
                                 ? as_summed_by_format_2(experiment, given.tables, was_diagnosed)
                                 : given.tables) {
      for (const auto& [name, table] :
           {std::pair{".g2", &one.g2}, {".structure_factor", &one.structure_factor}})
        add_data(keys, target + name, {&table->x, &table->y, &table->error}, table->averaged);
    }
  }
  for (const Potential& potential : input.settings.potentials) {
    for (const Term& term : potential.terms)
      add_data(keys, "potential.table", {&term.values, &term.knots}, false);
  }
  for (const auto& [channel, reference] : input.settings.references) {
    for (const Term& term : reference.potential.terms)
      add_data(keys, "potential.reference.table", {&term.values, &term.knots}, false);
  }
  keys["command"] = input.purpose == Purpose::invert ? "invert" : "simulate";
  return keys;
}

}  // namespace pairinv
