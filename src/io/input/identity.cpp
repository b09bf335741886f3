#include "io/input/identity.h"

#include <fmt/format.h>
#include <string>
#include <utility>
#include <vector>

#include "io/checksum.h"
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

/// Formats 1 and 2 summed the tables after their diagnosis. With several channels that left S
/// alone, and gave g₂ errors if it had none.
Targets as_summed_by_format_2(const ExperimentSettings& experiment, const Targets& as_read) {
  Targets targets = experiment.targets;
  for (int c = 0; targets.size() > 1 && c < std::ssize(targets); ++c) {
    targets[c].structure_factor = as_read[c].structure_factor;
    RadialTable& g2 = targets[c].g2;
    if (experiment.estimates_errors && !g2.empty() && g2.error.empty())
      g2.error = counting_errors(g2, targets[experiment.channels.radial_of(c)].g2,
                                 experiment.state.dimension);
  }
  return targets;
}

}  // namespace

Identity identity_of(const Input& input, long version) {
  Identity keys = input.document.flattened();
  std::erase_if(keys, [](const auto& entry) {
    const std::string& key = entry.first;
    return key == "walltime" || key == "output" || key == "optimizer" ||
           key == "sampling.threads" || key == "sampling.frames" ||
           key == "sampling.higher_order" || key == "sampling.neighbour_distance" ||
           key == "sampling" || key.ends_with("target.process") || key == "optimizer.tolerance" ||
           key == "optimizer.resolution" || key.starts_with("optimizer.max_") ||
           key.ends_with(".table") || key.ends_with(".file");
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
        return entry.first.starts_with(target + source) &&
               entry.first.find(".calibration.") == std::string::npos &&
               entry.first.find(".position_error") == std::string::npos;
      });
    for (const TotalScattering& total : experiment.totals)
      add_data(keys, target + ".total_scattering",
               {&total.table.x, &total.table.y, &total.table.error}, false);
    if (input.purpose == Purpose::simulate || (*nodes[e])["target"]["model"]) continue;
    const TargetAsRead& given = input.as_read[e];
    if (!given.grid_checksum.empty()) {
      keys[target] = "grids with checksum " + given.grid_checksum;
      continue;
    }
    for (const Target& one :
         version < 3 ? as_summed_by_format_2(experiment, given.tables) : given.tables) {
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
