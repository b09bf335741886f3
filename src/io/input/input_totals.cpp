#include <fmt/ranges.h>
#include <algorithm>
#include <cmath>

#include "data/diagnosis/first_rows.h"
#include "data/diagnosis/pattern.h"
#include "data/table_checks.h"
#include "io/input/input_calibration.h"
#include "io/input/input_lengths.h"
#include "io/input/keys.h"
#include "io/input/pattern_remedies.h"
#include "io/input/target_context.h"

namespace pairinv {
namespace {

/// Each has flaws of its own, and the time of a fit grows with their square.
constexpr std::size_t most_totals = 24;
/// Data cannot have been divided by a ⟨b⟩² below this share of ⟨b²⟩.
constexpr double least_squared_mean = 1e-3;
/// Beyond this, in 1/Å, the fits of the form factors fail.
constexpr double last_xray_wavenumber = 25;

/// Settles the normalisation, and returns the user's values plus 1, without the rows that
/// only pad the file.
RadialTable read_pattern(const InputNode& node, PatternOptions& options, TotalScattering& total,
                         TargetContext& context) {
  const auto found = read_function(node, options.table, context);
  if (!std::holds_alternative<TargetTable>(found))
    node.fail("this file holds a grid; total scattering is a function of Q alone");
  TargetTable table = std::get<TargetTable>(found);
  total.normalisation =
      options.normalisation.value_or(table.normalisation.value_or(Normalisation::none));
  options.follows_source = table.normalisation == total.normalisation;
  if (table.quantity == Quantity::s && total.normalisation == Normalisation::none)
    node.fail("S tends to 1, so it has been normalised; say how, as `normalisation`");
  if (!options.normalisation && total.normalisation == Normalisation::squared_mean)
    context.notes.emplace_back("its program divides by <b>^2, so it was read as `squared-mean`");
  constexpr std::size_t fewest_rows = 8;
  const auto is_padding = [&](std::size_t i) {
    return table.y[i] == 1 && (table.error.empty() || table.error[i] == 0);
  };
  std::size_t begin = 0;
  std::size_t end = table.x.size();
  while (end > begin + fewest_rows && is_padding(end - 1)) --end;
  while (end > begin + fewest_rows && is_padding(begin)) ++begin;
  if (total.radiation == Radiation::xray && !context.units.reduced()) {
    const double last = last_xray_wavenumber * context.units.length_in({"angstrom", ""});
    if (table.x[end - 1] > last)
      context.notes.push_back(
          fmt::format("form factors end at Q = {:.3g}, and so does the fit", last));
    while (end > begin + fewest_rows && table.x[end - 1] > last) --end;
  }
  keep_rows(table, begin, end);
  if (!options.table.quantity && total.normalisation != Normalisation::none &&
      std::abs(outer_level(table) - 2) < largest_level_offset) {
    for (double& value : table.y) value -= 1;
    context.notes.emplace_back("its values tend to 1, so they were read as S and not as F");
  }
  return table;
}

void put_on_scale_of_s(const InputNode& node, const Channels& channels, TotalScattering& total) {
  RadialTable& table = total.table;
  for (std::size_t i = 0; i < table.x.size(); ++i) {
    if (!(total.mean_square(channels, table.x[i]) > 0))
      node.fail("every scattering length is 0, so there is no pattern; check `lengths`");
    const double unit = total.unit(channels, table.x[i]);
    if (total.normalisation == Normalisation::squared_mean && unit < least_squared_mean)
      node["normalisation"].fail(
          "the mean scattering length is about 0, so the data cannot have been divided by its "
          "square; check `lengths`, or give `none` or `mean-square`");
    table.y[i] = 1 + (table.y[i] - 1) * unit;
    if (!table.error.empty()) table.error[i] *= unit;
  }
}

std::string weights_note(const TotalScattering& total, const Channels& channels) {
  const Vector sections = total.cross_sections(channels, 0);
  std::vector<std::string> parts;
  parts.reserve(channels.pairs());
  for (int pair = 0; pair < channels.pairs(); ++pair)
    parts.push_back(fmt::format("{} {:.5g}", channels.pair_name(pair), sections[pair]));
  return fmt::format("its weights {} are {}",
                     total.radiation == Radiation::neutron ? "in barn" : "at Q = 0",
                     fmt::join(parts, ", "));
}

TotalScattering read_total(const InputNode& section, const InputNode& node, PatternOptions& options,
                           TargetContext& context) {
  const ExperimentSettings& experiment = context.experiment;
  TotalScattering total;
  total.radiation = static_cast<Radiation>(
      node.required("radiation", "neutron").choice(key_choices("pattern", "radiation")));
  total.lengths = read_lengths(node, total.radiation, context);
  total.table = read_pattern(node, options, total, context);
  put_on_scale_of_s(node, experiment.channels, total);
  if (const std::optional<std::string> note = drop_forward_scattering(total.table))
    context.notes.push_back(*note);
  Target as_s{{}, std::move(total.table)};
  read_calibration(section, node, true, experiment.state, as_s);
  total.table = std::move(as_s.structure_factor);
  total.calibration = as_s.structure_calibration;
  return total;
}

PatternOptions read_pattern_options(const InputNode& node, const Units& units) {
  if (!node.is_map())
    node.fail("expected an entry such as {file: natural.dat, radiation: neutron}");
  node.allow(key_names("pattern"));
  PatternOptions options{read_table_options(node, true, units)};
  options.table.is_total = true;
  if (const InputNode& stated = node["normalisation"])
    options.normalisation =
        static_cast<Normalisation>(stated.choice(key_choices("pattern", "normalisation")));
  return options;
}

}  // namespace

std::vector<TotalScattering> read_totals(const InputNode& section, TargetContext& context) {
  const InputNode& list = section["total_scattering"];
  if (list && (list.items().empty() || list.items().size() > most_totals))
    list.fail(fmt::format("expected 1 to {} patterns", most_totals));
  std::vector<TotalScattering> totals;
  for (const InputNode& node : list.items()) {
    const std::size_t first = context.notes.size();
    PatternOptions options = read_pattern_options(node, context.units);
    const TotalScattering& total = totals.emplace_back(read_total(section, node, options, context));
    const ExperimentSettings& experiment = context.experiment;
    if (const auto fault = find_fault(total, experiment.channels, experiment.state);
        fault && context.diagnose) {
      const auto reread = [&](PatternOptions other) {
        return read_total(section, node, other, context);
      };
      node.fail(*fault + ". " + pattern_remedy(total, options, reread, context));
    }
    context.notes.push_back(weights_note(total, experiment.channels));
    for (std::string& note : std::span(context.notes).subspan(first))
      note.insert(0, total_name(totals.size() - 1) + ": ");
  }
  return totals;
}

}  // namespace pairinv
