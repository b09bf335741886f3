#include "io/results/higher_order_tables.h"

#include <fmt/ranges.h>
#include <algorithm>
#include <array>

namespace pairinv {
namespace {

constexpr std::array cumulant_names{"variance", "third", "fourth"};

void add_columns(ResultTable& table, const std::string& name, const std::string& error,
                 const RadialTable& values) {
  const Index rows = table.columns.front().values.size();
  for (auto [title, column] : {std::pair{name, values.y}, {error, values.error}}) {
    column.resize(rows, unset);
    table.columns.push_back({title, "", to_vector(column)});
  }
}

}  // namespace

std::vector<ResultTable> higher_order_tables(const std::string& length_unit,
                                             const HigherOrder& found,
                                             const std::optional<HigherOrder>& target) {
  const auto table_of = [&](const std::string& name, const std::string& comment,
                            const Column& argument) {
    return ResultTable{
        name + ".dat", name, fmt::format("{}; {} frames", comment, found.frames), {argument}};
  };
  std::vector<ResultTable> tables;
  for (const LocalStatistic& statistic : local_statistics) {
    const RadialTable& own = found.*statistic.table;
    if (own.empty()) continue;
    const bool is_angle = statistic.table == &HigherOrder::angles;
    tables.push_back(table_of(
        statistic.name,
        statistic.comment +
            (is_angle ? fmt::format(", both within {:.5g}", found.neighbour_distance) : ""),
        {statistic.argument, is_angle ? "degrees" : length_unit, to_vector(own.x)}));
    add_columns(tables.back(), statistic.value, "error", own);
    if (target) add_columns(tables.back(), "target", "target_error", *target.*statistic.table);
  }
  tables.push_back(table_of(
      "variance",
      "the variance, and the third and fourth cumulants, of the number in a ball of radius R",
      {"R", length_unit, to_vector(found.cumulants[0].x)}));
  for (std::size_t order = 0; order < 3; ++order) {
    const std::string name = cumulant_names.at(order);
    add_columns(tables.back(), name, name + "_error", found.cumulants.at(order));
  }
  for (std::size_t order = 0; target && order < 3; ++order) {
    const std::string name = std::string("target_") + cumulant_names.at(order);
    add_columns(tables.back(), name, name + "_error", target->cumulants.at(order));
  }
  return tables;
}

Summary twin_summary(const TwinComparison& comparison) {
  Summary summary;
  for (const auto& [name, found] : comparison.differences)
    summary.insert(summary.end(), {{name + "_significance", found.significance},
                                   {name + "_gap", found.gap},
                                   {name + "_gap_at", found.argument}});
  summary.emplace_back("differs_beyond_pairs", comparison.differs);
  return summary;
}

}  // namespace pairinv
