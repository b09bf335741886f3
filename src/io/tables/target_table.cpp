#include "io/tables/target_table.h"

#include <fmt/ranges.h>

#include <algorithm>

#include "io/tables/table_source.h"

namespace pairinv {
namespace {

constexpr std::size_t fewest_rows = 8;
constexpr std::size_t fewest_potential_rows = 4;  // for a cubic

struct Sample {
  int line;
  double x;
  double y;
  double error;
};

std::vector<Sample> extract(const NumericTable& table, const std::vector<int>& columns) {
  const std::size_t width = table.rows[table.rows.size() / 2].values.size();
  const bool side_by_side = width > columns.size() + 1;
  if (table.rows.size() > most_table_rows)
    table.fail(0, fmt::format("more than the limit of {} rows; thin it out", most_table_rows));
  std::vector<Sample> samples;
  for (const NumericRow& row : table.rows) {
    const auto at = [&](std::size_t which) {
      if (which >= columns.size()) return 0.0;
      return columns[which] <= std::ssize(row.values) ? row.values[columns[which] - 1]
                                                      : std::nan("");
    };
    if (side_by_side && std::isnan(at(0)) && std::isnan(at(1)))
      continue;  // the other table is longer
    if (!side_by_side && row.values.size() > width) {
      table.fail(row.line, fmt::format("this row has {} numbers and the others {}; mend it",
                                       row.values.size(), width));
    }
    for (std::size_t which = 0; which < columns.size(); ++which) {
      if (std::isnan(at(which)))
        table.fail(row.line,
                   fmt::format("column {} has no number; mend or delete the row", columns[which]));
    }
    samples.push_back({row.line, at(0), at(1), at(2)});
  }
  return samples;
}

void sort_and_check(const NumericTable& table, std::vector<Sample>& samples, std::size_t fewest) {
  std::stable_sort(samples.begin(), samples.end(),
                   [](const Sample& a, const Sample& b) { return a.x < b.x; });
  const auto same = [](const Sample& a, const Sample& b) { return a.x == b.x && a.y == b.y; };
  samples.erase(std::unique(samples.begin(), samples.end(), same), samples.end());
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const Sample& sample = samples[i];
    if (!(std::abs(sample.x) < largest_table_value && std::abs(sample.y) < largest_table_value &&
          sample.error < largest_table_value))
      table.fail(sample.line, "a value is infinite; mend or delete the row");
    if (sample.x < 0 || sample.error < 0)
      table.fail(sample.line, "a distance, wavenumber or error is negative; check the columns");
    if (i > 0 && sample.x == samples[i - 1].x) {
      table.fail(
          sample.line,
          fmt::format(
              "{} has another value on line {}; keep one table in the file, or check the columns",
              sample.x, samples[i - 1].line));
    }
  }
  if (samples.size() < fewest)
    table.fail(0,
               fmt::format("only {} usable rows; at least {} are needed", samples.size(), fewest));
}

/// Undoes what the source did to its grid, and removes its padding.
void restore_grid(const TableSource& source, std::vector<Sample>& samples) {
  const auto is_padding = [](const Sample& sample) { return sample.x == 0 && sample.y == 0; };
  while (samples.size() > 1 && is_padding(samples.back()) && samples.front().x < samples[1].x)
    samples.pop_back();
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

void convert_values(std::vector<Sample>& samples, Quantity quantity, double scale,
                    const StatePoint& state) {
  if (quantity == Quantity::reduced_pdf)
    std::erase_if(samples, [](const Sample& sample) { return sample.x == 0; });
  for (Sample& sample : samples) {
    double divisor = scale;
    if (quantity == Quantity::reduced_pdf)
      divisor *= state.density * sphere_area(state.dimension, sample.x) / sample.x;
    sample.y = sample.y / divisor + (quantity == Quantity::g || quantity == Quantity::s ? 0 : 1);
    sample.error /= divisor;
  }
}

}  // namespace

RadialTable read_target_table(NumericTable table, const TableOptions& options,
                              const StatePoint& state, const Units& units,
                              std::vector<std::string>& notes) {
  const TableSource source = recognise_source(table, options, notes);
  const Quantity quantity = options.quantity.value_or(
      source.quantity.value_or(options.is_structure_factor ? Quantity::s : Quantity::g));
  if (options.is_structure_factor != (quantity == Quantity::s || quantity == Quantity::f)) {
    table.fail(
        0, fmt::format("this {} file holds the other function; name it as target.{}", source.name,
                       options.is_structure_factor ? "g2" : "structure_factor"));
  }
  if (source.cross_section && options.scale == 0) {
    table.fail(
        0,
        "a Gudrun file holds a cross-section F, and S = 1 + F/b^2; give b^2 in barns as `scale`");
  }
  std::vector<Sample> samples = extract(table, source.columns);
  restore_grid(source, samples);
  sort_and_check(table, samples, fewest_rows);

  const std::string unit = options.length_unit.empty() ? source.length_unit : options.length_unit;
  const double stretch =
      unit.empty() || units.reduced() ? 1 : length_units().at(unit) / units.metres();
  for (Sample& sample : samples) sample.x *= options.is_structure_factor ? 1 / stretch : stretch;
  double scale = options.scale > 0 ? options.scale : 1;
  // LAMMPS normalises by N(N - 1), and everything here by N².
  if (source.name == "LAMMPS" && options.particles > 0)
    scale *= options.particles / (options.particles - 1.0);
  const double density_stretch =
      quantity == Quantity::reduced_pdf ? std::pow(stretch, state.dimension - 1) : 1;
  convert_values(samples, quantity, scale * density_stretch, state);
  std::erase_if(samples, [&](const Sample& sample) {
    return sample.x < options.from || (options.to > 0 && sample.x > options.to);
  });
  sort_and_check(table, samples, fewest_rows);

  RadialTable result;
  for (const Sample& sample : samples) {
    result.x.push_back(sample.x);
    result.y.push_back(sample.y);
    result.error.push_back(sample.error);
  }
  if (std::all_of(result.error.begin(), result.error.end(),
                  [](double error) { return error == 0; }))
    result.error.clear();
  result.averaged = options.averaged.value_or(
      source.averaged.value_or(!options.is_structure_factor && is_histogram_grid(result.x)));
  result.is_sampling_guessed = !options.averaged && !source.averaged;
  notes.push_back(
      fmt::format("read {} from {} ({}, columns {}{}): {} {} from {:.5g} to {:.5g}, {} errors",
                  options.is_structure_factor ? "S" : "g2", table.name, source.name,
                  fmt::join(options.columns.empty() ? source.columns : options.columns, ", "),
                  stretch == 1 ? "" : ", converted from " + unit, result.x.size(),
                  result.averaged ? "bins" : "points", result.x.front(), result.x.back(),
                  result.error.empty() ? "without" : "with"));
  return result;
}

PotentialTable read_potential_table(const fs::path& path) {
  const NumericTable table = read_numeric_table(path);
  std::vector<Sample> samples = extract(table, {1, 2});
  double core = 0;
  std::erase_if(samples, [&](const Sample& sample) {
    if (!std::isinf(sample.y) || sample.y < 0) return false;
    core = std::max(core, sample.x);
    return true;
  });
  sort_and_check(table, samples, fewest_potential_rows);
  if (core > samples.front().x)
    table.fail(samples.front().line,
               "v is finite here but infinite further out; a hard core must come first");
  PotentialTable result;
  for (const Sample& sample : samples) {
    result.r.push_back(sample.x);
    result.v.push_back(sample.y);
  }
  if (core > 0) result.hard_core = result.r.front();
  return result;
}

}  // namespace pairinv
