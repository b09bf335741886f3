#include <fmt/ranges.h>
#include <algorithm>
#include <cmath>

#include "data/diagnosis/first_rows.h"
#include "data/diagnosis/table_checks.h"
#include "data/scattering_lengths.h"
#include "io/input/input_calibration.h"
#include "io/input/target_context.h"
#include "io/text.h"

namespace pairinv {
namespace {

/// Each has flaws of its own, and the time of a fit grows with their square.
constexpr std::size_t most_totals = 24;
/// In fm or electrons; no atom or bead has more.
constexpr double largest_length = 1e6;
/// Shares that were rounded to two digits add up to 1 within this.
constexpr double rounded_shares = 0.011;
/// Data cannot have been divided by a ⟨b⟩² below this share of ⟨b²⟩.
constexpr double least_squared_mean = 1e-3;
/// The level of a pattern is read from this last share of its range, and may be off by so much of
/// the self-scattering.
constexpr double outer_share = 0.4;
constexpr double largest_level_offset = 0.25;
/// Flaws take a total no further below 0. Its first rows are often worse, so they are not asked.
constexpr double lowest_total = -0.25;
/// In inverse spacings: a pattern must start before the main peak, and end after it.
constexpr double main_peak_wavenumber = 7;
constexpr double first_judged_wavenumber = 1;
/// Beyond this, in 1/Å, the fits of the form factors fail.
constexpr double last_xray_wavenumber = 25;

RadialFunction named_length(const InputNode& place, const std::string& name, Radiation radiation,
                            const Units& units) {
  const std::optional<RadialFunction> length = scattering_length(name, radiation);
  if (!length) {
    place.fail(fmt::format(
        "\"{}\" is no element or isotope that is known; under `lengths`, give a name such as Cl, "
        "37Cl or D, or a number in {}",
        printable(name, 40), radiation == Radiation::neutron ? "fm" : "electrons"));
  }
  if (radiation == Radiation::neutron) return *length;
  if (units.reduced()) place.fail("form factors need real lengths; add a `units` section");
  return [of = *length, angstroms = units.length_in({"angstrom", ""})](double k) {
    return of(k / angstroms);
  };
}

/// A number, a name, or the shares of several names.
RadialFunction read_length(const InputNode& node, Radiation radiation, const Units& units) {
  if (node.is_map()) {
    std::vector<std::pair<double, RadialFunction>> parts;
    double sum = 0;
    for (const InputNode& entry : node.children()) {
      parts.emplace_back(entry.positive(), named_length(entry, entry.key(), radiation, units));
      sum += entry.positive();
    }
    if (std::abs(sum - 1) > rounded_shares)
      node.fail(fmt::format("the shares sum to {:.6g}; make that 1", sum));
    return [parts, sum](double k) {
      double mean = 0;
      for (const auto& [share, length] : parts) mean += share / sum * length(k);
      return mean;
    };
  }
  if (!parse_number(node.text())) return named_length(node, node.text(), radiation, units);
  if (!(std::abs(node.number()) < largest_length))
    node.fail("expected a length in fm, or electrons");
  return [length = node.number() / (radiation == Radiation::neutron ? root_barn : 1)](double) {
    return length;
  };
}

std::vector<RadialFunction> read_lengths(const InputNode& node, Radiation radiation,
                                         const TargetContext& context) {
  const Channels& channels = context.experiment.channels;
  if (channels.species.front().empty())
    return {read_length(node.required("lengths", "Ar"), radiation, context.units)};
  const InputNode& given = node["lengths"];
  given.allow(channels.species);
  std::vector<RadialFunction> lengths;
  lengths.reserve(channels.species.size());
  for (const std::string& name : channels.species) {
    lengths.push_back(given[name] ? read_length(given[name], radiation, context.units)
                                  : named_length(node, name, radiation, context.units));
  }
  return lengths;
}

double outer_level(const RadialTable& table) {
  return level_between(table, (1 - outer_share) * table.x.back(), table.x.back());
}

/// The user's values plus 1, without the rows that only pad the file.
RadialTable read_pattern(const InputNode& node, const TotalScattering& total,
                         TargetContext& context) {
  TableOptions options = read_table_options(node, true, context.units);
  options.is_total = true;
  if (!options.quantity) options.quantity = Quantity::f;
  if (options.quantity == Quantity::s && total.normalisation == Normalisation::none)
    node["kind"].fail("S tends to 1, so it has been normalised; say how, as `normalisation`");
  const auto found = read_function(node, options, context);
  if (!std::holds_alternative<TargetTable>(found))
    node.fail("this file holds a grid; total scattering is a function of Q alone");
  RadialTable table = std::get<TargetTable>(found);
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
  if (!node["kind"] && total.normalisation != Normalisation::none &&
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

void diagnose_total(const InputNode& node, const RadialTable& table, const StatePoint& state) {
  constexpr const char* last_resort = ". If it is meant so, set target.diagnose: false";
  const double peak = main_peak_wavenumber / state.spacing();
  if (table.x.front() > peak || table.x.back() < peak) {
    node.fail(
        fmt::format("Q runs from {:.3g} to {:.3g}, but at this density the main peak lies near "
                    "{:.3g}; check `unit` and the density{}",
                    table.x.front(), table.x.back(), peak, last_resort));
  }
  if (const double offset = outer_level(table) - 1; std::abs(offset) > largest_level_offset) {
    node.fail(
        fmt::format("it levels off at {:.3g} times the self-scattering, but F must tend to 0; "
                    "subtract the self-scattering, or give `normalisation`{}",
                    offset, last_resort));
  }
  for (std::size_t i = 0; i < table.x.size(); ++i) {
    if (table.x[i] * state.spacing() < first_judged_wavenumber ||
        table.y[i] + 3 * table.error_at(table.x[i]) > lowest_total)
      continue;
    node.fail(
        fmt::format("not realizable: at Q = {:.3g}, F is {:.3g} times the self-scattering, and "
                    "cannot be below -1 times; check `lengths` and `normalisation`{}",
                    table.x[i], table.y[i] - 1, last_resort));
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

TotalScattering read_total(const InputNode& section, const InputNode& node,
                           TargetContext& context) {
  if (!node.is_map())
    node.fail("expected an entry such as {file: natural.dat, radiation: neutron}");
  node.allow({"file", "radiation", "lengths", "normalisation", "columns", "kind", "unit",
              "argument_factor", "scale", "block", "sampling", "range", "calibration"});
  const ExperimentSettings& experiment = context.experiment;
  TotalScattering total;
  total.radiation =
      static_cast<Radiation>(node.required("radiation", "neutron").choice({"neutron", "xray"}));
  total.lengths = read_lengths(node, total.radiation, context);
  if (node["normalisation"]) {
    total.normalisation = static_cast<Normalisation>(
        node["normalisation"].choice({"none", "squared-mean", "mean-square"}));
  }
  total.table = read_pattern(node, total, context);
  put_on_scale_of_s(node, experiment.channels, total);
  if (const std::optional<std::string> note = drop_forward_scattering(total.table))
    context.notes.push_back(*note);
  Target as_s{{}, std::move(total.table)};
  read_calibration(section, node, true, experiment.state, as_s);
  total.table = std::move(as_s.structure_factor);
  total.calibration = as_s.structure_calibration;
  if (context.diagnose) diagnose_total(node, total.table, experiment.state);
  context.notes.push_back(weights_note(total, experiment.channels));
  return total;
}

}  // namespace

std::vector<TotalScattering> read_totals(const InputNode& section, TargetContext& context) {
  const InputNode& list = section["total_scattering"];
  if (list && (list.items().empty() || list.items().size() > most_totals))
    list.fail(fmt::format("expected 1 to {} patterns", most_totals));
  std::vector<TotalScattering> totals;
  for (const InputNode& node : list.items()) {
    const std::size_t first = context.notes.size();
    totals.push_back(read_total(section, node, context));
    for (std::string& note : std::span(context.notes).subspan(first))
      note.insert(0, total_name(totals.size() - 1) + ": ");
  }
  return totals;
}

}  // namespace pairinv
