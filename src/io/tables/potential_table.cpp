#include "io/tables/potential_table.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/tables/samples.h"

namespace pairinv {
namespace {

/// Whether the first column counts the rows and the second ascends, as in LAMMPS's tables.
bool has_index(const NumericTable& table) {
  const auto breaks_order = [](const NumericRow& row, const NumericRow& next) {
    return next.values.size() < 3 || next.values[0] != row.values[0] + 1 ||
           !(next.values[1] > row.values[1]);
  };
  return table.width() > 2 &&
         std::ranges::adjacent_find(table.rows, breaks_order) == table.rows.end();
}

}  // namespace

PotentialTable read_potential_table(const fs::path& path) {
  constexpr std::size_t fewest_rows = 4;  // for a cubic
  const NumericTable table = read_numeric_table(path);
  Gaps gaps = table.gaps;
  Samples samples =
      extract_samples(table, has_index(table) ? std::vector{2, 3} : std::vector{1, 2}, gaps);
  if (gaps.count > 0)
    table.fail(gaps.first_lines[0], "a number is missing; mend or delete the row");
  double core = 0;
  std::erase_if(samples, [&](const Sample& sample) {
    if (!std::isinf(sample.y) || sample.y < 0) return false;
    core = std::max(core, sample.x);
    return true;
  });
  if (const std::vector<double> repeated = sort_samples(table, samples, fewest_rows);
      !repeated.empty())
    table.fail(0, fmt::format("v has two values at r = {}; keep one", repeated[0]));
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
