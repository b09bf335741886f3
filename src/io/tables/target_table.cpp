#include "io/tables/target_table.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "data/diagnosis/first_rows.h"
#include "io/tables/function_rows.h"

namespace pairinv {
namespace {

constexpr std::size_t fewest_rows = 8;

/// Undoes what the source did to its grid.
void restore_grid(const TableSource& source, Samples& samples) {
  if (samples.size() < 2) return;
  if (source.rounded_grid && samples.front().x == 0) {
    const double step = samples.back().x / static_cast<double>(samples.size() - 1);
    constexpr double last_decimal = 1.1e-3;  // the row and the end of the grid are both rounded
    const auto on_grid = [&](const Sample& sample) {
      return std::abs(sample.x - step * static_cast<double>(&sample - samples.data())) <
             last_decimal;
    };
    if (std::all_of(samples.begin(), samples.end(), on_grid)) {
      for (std::size_t i = 0; i < samples.size(); ++i) samples[i].x = step * static_cast<double>(i);
    }
  }
  if (!source.cross_section) return;
  for (std::size_t i = 0; i + 1 < samples.size(); ++i)
    samples[i].x = (samples[i].x + samples[i + 1].x) / 2;
  samples.pop_back();
  std::erase_if(samples, [](const Sample& sample) { return sample.y == 0 && sample.error == 0; });
}

/// Moves each argument from an edge of its bin to the centre.
void centre_bins(Sampling sampling, Samples& samples) {
  if (sampling != Sampling::left_edges && sampling != Sampling::right_edges) return;
  const Samples edges = samples;
  const bool is_left = sampling == Sampling::left_edges;
  for (std::size_t i = 0; i < edges.size(); ++i) {
    const std::size_t upper = std::clamp<std::size_t>(is_left ? i + 1 : i, 1, edges.size() - 1);
    samples[i].x += (edges[upper].x - edges[upper - 1].x) / (is_left ? 2 : -2);
  }
  std::erase_if(samples, [](const Sample& sample) { return sample.x < 0; });
}

/// Adds the empty bins below the first.
void add_core(Samples& samples) {
  const double width = (samples.back().x - samples[0].x) / static_cast<double>(samples.size() - 1);
  const double missing = std::round(samples[0].x / width - 0.5);
  Samples core;
  for (int i = missing < most_table_rows ? static_cast<int>(missing) : 0; i > 0; --i)
    core.push_back({samples[0].line, 0, std::max(samples[0].x - i * width, 0.0), 0, 0});
  samples.insert(samples.begin(), core.begin(), core.end());
}

/// A row that `range` excludes need not be usable, and a digitised curve may start just left of its
/// axis. `factor` takes the arguments to those of the input.
void drop_unusable_ends(const std::string& file, const TableOptions& options, double factor,
                        Samples& samples, std::vector<std::string>& notes) {
  constexpr double largest_overhang = 0.05;  // of the range; more suggests a wrong column
  if (samples.empty()) return;
  const double overhang = largest_overhang * std::ranges::max(samples, {}, &Sample::x).x;
  const auto negative = std::erase_if(samples, [&](const Sample& sample) {
    return sample.x < 0 && (options.to > 0 || -sample.x < overhang);
  });
  if (negative > 0) {
    notes.push_back(fmt::format("{}: left out {} {} at a negative {}", file, negative,
                                negative == 1 ? "row" : "rows",
                                options.is_structure_factor ? "k" : "r"));
  }
  std::erase_if(samples, [&](const Sample& sample) {
    return sample.x >= 0 && !is_usable(sample) && options.excludes(sample.x * factor);
  });
}

/// What the name of the value says, if the values tend to 0 as they then must.
std::optional<Quantity> confirmed_quantity(const FunctionRows& rows) {
  constexpr double highest_limit = 0.25;
  const Samples& samples = rows.samples;
  const auto outer = static_cast<long>(samples.size() / 4);
  double limit = 0;
  for (auto row = samples.end() - outer; row != samples.end(); ++row) limit += row->y / outer;
  // The factor k makes the noise large.
  if (!(std::abs(limit) < highest_limit) && rows.named_quantity != Quantity::reduced_structure)
    return std::nullopt;
  // Some call g - 1 by the name G too, which unlike that does not start from 0.
  const bool starts_from_zero =
      std::abs(samples[0].y) < std::abs(std::ranges::min(samples, {}, &Sample::y).y) / 2;
  return rows.named_quantity != Quantity::reduced_pdf || starts_from_zero ? rows.named_quantity
                                                                          : std::nullopt;
}

/// `stretch` is the file's unit of length in that of the input, which the arguments already have.
void convert_values(Samples& samples, Quantity quantity, double scale, double stretch,
                    const StatePoint& state) {
  const bool has_radius = quantity == Quantity::reduced_pdf || quantity == Quantity::total_pdf;
  const bool has_shell = has_radius || quantity == Quantity::shells;
  const bool has_wavenumber = quantity == Quantity::reduced_structure;
  const bool tends_to_zero = quantity == Quantity::h || quantity == Quantity::reduced_pdf ||
                             quantity == Quantity::f || has_wavenumber;
  if (has_shell || has_wavenumber)
    std::erase_if(samples, [](const Sample& sample) { return sample.x == 0; });
  for (Sample& sample : samples) {
    double divisor = scale;
    // In any dimension R is a number per length, and G and T are per length squared.
    if (has_shell) divisor *= has_radius ? square(stretch) : stretch;
    if (has_shell)
      divisor *=
          state.density * sphere_area(state.dimension, sample.x) / (has_radius ? sample.x : 1);
    if (has_wavenumber) divisor *= sample.x * stretch;
    sample.y = sample.y / divisor + (tends_to_zero ? 1 : 0);
    sample.error /= divisor;
  }
}

TargetTable as_table(const Samples& samples) {
  TargetTable table;
  for (const Sample& sample : samples) {
    table.x.push_back(sample.x);
    table.y.push_back(sample.y);
    table.error.push_back(sample.error);
  }
  if (std::ranges::all_of(table.error, [](double error) { return error == 0; }))
    table.error.clear();
  return table;
}

/// G(r) is often left on the scale of the instrument.
void put_on_absolute_scale(const std::string& name, Samples& samples, const StatePoint& state,
                           std::vector<std::string>& notes) {
  constexpr double least_flaw = 0.05;  // a smaller one is estimated with the potential
  const std::optional<double> scale = scale_from_core(as_table(samples), state);
  if (!scale) {
    notes.push_back(name +
                    ": G(r) shows no empty core, so it was taken to be on the absolute scale");
  } else if (std::abs(*scale - 1) > least_flaw) {
    convert_values(samples, Quantity::h, *scale, 1, state);
    for (Sample& sample : samples) sample.y -= 1 / *scale;
    notes.push_back(fmt::format(
        "{}: by its slope below the first peak, G(r) is at {:.3g} of the absolute scale for this "
        "density, and was divided by that; `scale: 1` keeps it as it is",
        name, *scale));
  }
}

void check_source(const NumericTable& table, const TableSource& source, Quantity quantity,
                  const TableOptions& options) {
  if (options.is_structure_factor != (quantity >= Quantity::s)) {
    table.fail(
        0, fmt::format("this {} file holds the other function; name it as target.{}", source.name,
                       options.is_structure_factor ? "g2" : "structure_factor"));
  }
  if (source.cross_section && options.scale == 0 && !options.is_total) {
    table.fail(
        0,
        "a Gudrun file holds a cross-section F, and S = 1 + F/b^2; give b^2 in barns as `scale`, "
        "or list the file under target.total_scattering");
  }
}

}  // namespace

TargetTable read_target_table(const SourceTable& table, const TableOptions& options,
                              const StatePoint& state, const Units& units,
                              std::vector<std::string>& notes) {
  const bool waves = options.is_structure_factor;
  TableSource source = table.source_for(options);
  notes.insert(notes.end(), table.notes.begin(), table.notes.end());
  FunctionRows rows = find_function_rows(table, options, state.dimension, source, notes);
  Samples& samples = rows.samples;
  const std::string unit = options.length_unit.empty() ? source.length_unit : options.length_unit;
  const double stretch =
      unit.empty() || units.reduced() ? 1 : length_units().at(unit) / units.metres();
  const double factor = (waves ? 1 / stretch : stretch) * options.argument_factor;
  restore_grid(source, samples);
  drop_unusable_ends(table.name, options, factor, samples, notes);
  if (const std::vector<double> repeated = sort_samples(table, samples, fewest_rows);
      !repeated.empty()) {
    notes.push_back(fmt::format("{}: several values at {} were averaged", table.name,
                                printable(fmt::format("{}", fmt::join(repeated, ", ")), 80)));
  }
  if (!source.quantity) source.quantity = confirmed_quantity(rows);
  const Quantity plain = waves ? Quantity::s : Quantity::g;
  const Quantity quantity =
      options.quantity.value_or(source.quantity.value_or(options.is_total ? Quantity::f : plain));
  check_source(table, source, quantity, options);
  const std::optional<Sampling> sampling = options.sampling ? options.sampling : source.sampling;
  if (sampling) centre_bins(*sampling, samples);
  if (source.omits_core && samples.size() > 1) add_core(samples);

  for (Sample& sample : samples) sample.x *= factor;
  double scale = options.scale > 0 ? options.scale : 1;
  const std::optional<bool> counts_distinct_pairs =
      options.counts_distinct_pairs ? options.counts_distinct_pairs : source.counts_distinct_pairs;
  // Everything here is normalised by N².
  if (counts_distinct_pairs == true && options.particles > 0)
    scale *= options.particles / (options.particles - 1.0);
  if (options.omits_excluded_pairs.value_or(source.name == "MagiC" && !counts_distinct_pairs))
    scale /= options.unexcluded_share;
  if (std::isnan(scale))
    table.fail(0, "its normalisation needs N; add it to the target, as in `particles: 3000`");
  convert_values(samples, quantity, scale, stretch, state);
  sort_samples(table, samples, fewest_rows);
  if (quantity == Quantity::reduced_pdf && options.scale == 0)
    put_on_absolute_scale(table.name, samples, state, notes);
  std::erase_if(samples, [&](const Sample& sample) { return options.excludes(sample.x); });
  sort_samples(table, samples, fewest_rows);
  if (std::ranges::all_of(samples, [](const Sample& sample) { return sample.y == 0; }))
    table.fail(0, fmt::format("column {} is empty: all its values are 0", source.columns[1]));

  TargetTable result = as_table(samples);
  result.averaged = sampling ? sampling != Sampling::points : !waves && is_histogram_grid(result.x);
  result.quantity = quantity;
  result.normalisation = source.normalisation;
  result.is_sampling_guessed = !sampling;
  result.knows_normalisation = counts_distinct_pairs.has_value();
  if (const std::optional<std::string> note = options.is_total ? std::nullopt
                                              : waves          ? drop_forward_scattering(result)
                                                               : clear_self_pairs(result, state))
    notes.push_back(table.name + ": " + *note);
  std::string reading =
      fmt::format("{}, {} {}", source.name, table.is_transposed ? "rows" : "columns",
                  fmt::join(source.columns, ", "));
  if (!rows.pair_name.empty()) reading += ", pair " + printable(rows.pair_name, 40);
  if (quantity != plain)
    reading += fmt::format(", as {}", quantity_names.at(static_cast<std::size_t>(quantity)));
  if (stretch != 1) reading += ", converted from " + unit;
  notes.push_back(fmt::format("read {} from {} ({}): {} {} from {:.5g} to {:.5g}, {} errors",
                              options.is_total ? "a total"
                              : waves          ? "S"
                                               : "g2",
                              table.name, reading, result.x.size(),
                              result.averaged ? "bins" : "points", result.x.front(),
                              result.x.back(), result.error.empty() ? "without" : "with"));
  return result;
}

}  // namespace pairinv
