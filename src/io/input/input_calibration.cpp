#include "io/input/input_calibration.h"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "data/flaws/band_limit.h"
#include "data/table_checks.h"
#include "io/input/keys.h"
#include "measure/grids.h"

namespace pairinv {
namespace {

/// Fewer rows cannot show the main peak of S.
constexpr std::size_t least_rows_kept = 8;
/// A flaw is a small correction. Beyond these the table holds another quantity, or has lost its
/// peaks. The resolution is in inverse mean spacings.
constexpr double largest_scale_factor = 2;
constexpr double largest_background = 1;
constexpr double largest_resolution = 0.5;
/// In inverse mean spacings: the main peak of S.
constexpr double least_transform_range = 7;

void cut_structure_factor(const InputNode& k_max, RadialTable& table) {
  const std::size_t kept = std::ranges::upper_bound(table.x, k_max.positive()) - table.x.begin();
  if (kept < least_rows_kept) k_max.fail("leaves almost none of S; check its unit");
  keep_rows(table, 0, kept);
}

/// The stated values are taken out of the table at once, and their errors are left to the fit.
void read_histogram_flaws(const InputNode& stated, RadialTable& g2, Calibration& calibration) {
  calibration.plateau =
      read_stated(stated["plateau"], 1 / largest_scale_factor, largest_scale_factor);
  calibration.shift = read_stated(stated["shift"], -g2.spacing(), g2.spacing());
  if (const std::optional<Stated>& plateau = calibration.plateau) {
    for (double& value : g2.y) value /= plateau->value;
    for (double& error : g2.error) error /= plateau->value;
  }
  if (!calibration.shift) return;
  for (double& r : g2.x) r += calibration.shift->value;
  keep_rows(g2, std::ranges::lower_bound(g2.x, 0.0) - g2.x.begin(), g2.x.size());
  if (g2.is_sampling_guessed) g2.averaged = is_histogram_grid(g2.x);
}

}  // namespace

std::optional<Stated> read_stated(const InputNode& node, double least, double most) {
  if (!node) return std::nullopt;
  if (node.is_list() && node.items().size() != 2) node.fail("expected a number, or [from, to]");
  const double from = (node.is_list() ? node.items()[0] : node).number();
  const double to = (node.is_list() ? node.items()[1] : node).number();
  if (to < from) node.fail("expected [from, to], with the lower bound first");
  if (from < least || to > most)
    node.fail(fmt::format("expected values between {:.3g} and {:.3g}", least, most));
  return Stated{(from + to) / 2, (to - from) / std::sqrt(12.0)};
}

void read_calibration(const InputNode& section, const InputNode& node, bool structure_factor,
                      const StatePoint& state, Target& target) {
  const bool is_auto = !section["calibration"] ||
                       section["calibration"].choice(key_choices("target", "calibration")) == 0;
  const InputNode& stated = node["calibration"];
  stated.allow(structure_factor ? key_names("calibration", {"plateau", "shift"})
                                : key_names("calibration"));
  RadialTable& table = structure_factor ? target.structure_factor : target.g2;
  if (table.empty()) {
    if (stated) stated.fail("belongs to tables of one argument, not to grids; delete it");
    return;
  }
  Calibration& calibration =
      structure_factor ? target.structure_calibration : target.g2_calibration;
  calibration.scale = read_stated(stated["scale"], 1 / largest_scale_factor, largest_scale_factor);
  calibration.background =
      read_stated(stated["background"], -largest_background, largest_background);
  calibration.resolution =
      read_stated(stated["resolution"], 0, largest_resolution / state.spacing());

  // What comes from a simulation's box has seen no instrument.
  const bool is_simulated = target.particles > 0;
  if (structure_factor) {
    calibration.is_estimated = is_auto && !is_simulated && box_behind_labels(state, table.x) == 0;
    if (stated["k_max"]) cut_structure_factor(stated["k_max"], table);
    return;
  }
  calibration.is_estimated = is_auto;
  read_histogram_flaws(stated, table, calibration);
  std::optional<Stated> k_max =
      read_stated(stated["k_max"], least_transform_range / state.spacing(), pi / table.spacing());
  const bool is_histogram = calibration.plateau || calibration.shift;
  if (is_histogram && (k_max || calibration.is_stated()))
    stated.fail(
        "`plateau` and `shift` describe a histogram, and the other keys a transform; give one "
        "kind");
  if (!k_max && (calibration.is_stated() || (is_auto && !is_simulated && !is_histogram)))
    k_max = find_band_limit(table, state);
  if (k_max) target.transform = {table, *k_max};
  if (!k_max && calibration.is_stated())
    stated.fail("describes the S from which g2 was transformed, so give its `k_max` too");
}

void note_transforms(const Channels& channels, const Targets& targets,
                     std::vector<std::string>& notes) {
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const std::optional<Transform>& transform = targets[pair].transform;
    if (!transform) continue;
    notes.push_back(fmt::format("{} is the transform of an S that ends near k = {:.3g}; {}",
                                suffixed("g2", channels.pair_name(pair)), transform->k_max.value,
                                targets[pair].structure_factor.empty()
                                    ? "the simulation is cut off in the same way"
                                    : "it is no second measurement, so only S is fitted"));
  }
}

}  // namespace pairinv
