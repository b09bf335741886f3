#include "io/tables/samples.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "io/tables/table_options.h"

namespace pairinv {
namespace {

void check_values(const NumericTable& table, const Sample& sample) {
  if (is_usable(sample)) return;
  table.fail(sample.line, sample.x < 0 || sample.error < 0
                              ? "a distance, wavenumber or error is negative; check the columns, "
                                "or delete the row"
                              : "a value is infinite; mend or delete the row");
}

Sample mean_of(std::span<const Sample> rows) {
  Sample mean = rows.front();
  mean.y = mean.error = 0;
  for (const Sample& row : rows) {
    mean.y += row.y / static_cast<double>(rows.size());
    mean.error += row.error / static_cast<double>(rows.size());
  }
  return mean;
}

}  // namespace

Samples extract_samples(const NumericTable& table, const std::vector<int>& columns, Gaps& gaps) {
  const std::size_t width = table.width();
  const bool side_by_side = width > columns.size() + 1;
  Samples samples;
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
    // An empty core has no spread from which to take an error.
    const double error = at(1) == 0 && std::isnan(at(2)) ? 0 : at(2);
    if (std::isnan(at(0)) || std::isnan(at(1)) || std::isnan(error)) {
      gaps.add(row.line);
    } else {
      samples.push_back({row.line, row.label, at(0), at(1), error});
    }
  }
  if (samples.empty()) {
    table.fail(0, fmt::format("no row has numbers in all of the columns {}; its rows have {}",
                              fmt::join(columns, ", "), width));
  }
  return samples;
}

bool is_usable(const Sample& sample) {
  return sample.x >= 0 && sample.error >= 0 && sample.x < largest_table_value &&
         std::abs(sample.y) < largest_table_value && sample.error < largest_table_value;
}

bool are_several_tables(const Samples& samples) {
  // A digitised curve repeats a few arguments, where it is steep.
  constexpr std::size_t few_repeats = 3;
  constexpr std::size_t rows_per_repeat = 5;
  std::vector<double> arguments(samples.size());
  std::ranges::transform(samples, arguments.begin(), &Sample::x);
  std::ranges::sort(arguments);
  const auto repeats =
      static_cast<std::size_t>(arguments.end() - std::unique(arguments.begin(), arguments.end()));
  return repeats > std::max(few_repeats, samples.size() / rows_per_repeat);
}

std::vector<double> sort_samples(const NumericTable& table, Samples& samples, std::size_t fewest) {
  if (samples.size() > most_table_rows) table.refuse_length(most_table_rows);
  for (const Sample& sample : samples) check_values(table, sample);
  std::ranges::stable_sort(samples, {}, &Sample::x);
  const auto same = [](const Sample& a, const Sample& b) { return a.x == b.x && a.y == b.y; };
  samples.erase(std::unique(samples.begin(), samples.end(), same), samples.end());
  const bool are_tables = are_several_tables(samples);
  Samples distinct;
  std::vector<double> repeated;
  for (auto first = samples.begin(); first != samples.end();) {
    const auto end = std::ranges::upper_bound(first, samples.end(), first->x, {}, &Sample::x);
    if (end - first > 1 && are_tables) {
      table.fail(first[1].line,
                 fmt::format("{} has another value on line {}; keep one table in the "
                             "file, or check the columns",
                             first->x, first->line));
    }
    if (end - first > 1) repeated.push_back(first->x);
    distinct.push_back(end - first > 1 ? mean_of({first, end}) : *first);
    first = end;
  }
  samples = std::move(distinct);
  if (samples.size() < fewest)
    table.fail(0,
               fmt::format("only {} usable rows; at least {} are needed", samples.size(), fewest));
  return repeated;
}

}  // namespace pairinv
