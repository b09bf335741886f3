#include "io/tables/potential_table.h"

#include <fmt/format.h>

#include <cmath>

#include "io/tables/samples.h"

namespace pairinv {

PotentialTable read_potential_table(const fs::path& path) {
  constexpr std::size_t fewest_rows = 4;  // for a cubic
  NumericTable table = read_numeric_table(path);
  Samples samples = extract_samples(table, {1, 2});
  if (table.gap_count > 0) table.fail(table.gaps[0], "a number is missing; mend or delete the row");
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
