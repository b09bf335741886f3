#include "io/results/higher_order_tables.h"

#include <fmt/ranges.h>
#include <algorithm>
#include <array>

namespace pairinv {
namespace {

/// Errors come from blocks, so their tails are longer than those of a normal variable.
constexpr double significant_difference = 4;
/// Boxes of different sizes differ in any statistic by up to about this over N.
constexpr double size_effect = 4;

struct Statistic {
  const char* name;
  RadialTable HigherOrder::*table;
  const char* argument;
  const char* value;
  const char* comment;
};
constexpr std::array local_statistics{
    Statistic{"holes", &HigherOrder::holes, "R", "E",
              "the chance that a ball of radius R is empty"},
    Statistic{
        "neighbours", &HigherOrder::neighbours, "r", "H",
        "the probability density of the distance to the nearest particle; r is the bin centre"},
    Statistic{"angles", &HigherOrder::angles, "theta", "P",
              "the probability density of the angle between two neighbours of a particle"}};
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
  for (const Statistic& statistic : local_statistics) {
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

std::string compare_with_twin(const HigherOrder& target, const HigherOrder& twin,
                              Summary& summary) {
  const auto inverse = [](int particles) { return particles > 0 ? 1.0 / particles : 0; };
  const double floor = size_effect * std::abs(inverse(target.particles) - inverse(twin.particles));
  std::vector<std::string> findings;
  double largest = 0;
  for (const Statistic& statistic : local_statistics) {
    if ((twin.*statistic.table).empty()) continue;
    const Difference found =
        largest_difference(target.*statistic.table, twin.*statistic.table, floor);
    const std::string name = statistic.name;
    summary.insert(summary.end(), {{name + "_significance", found.significance},
                                   {name + "_gap", found.gap},
                                   {name + "_gap_at", found.argument}});
    largest = std::max(largest, found.significance);
    if (found.significance > significant_difference)
      findings.push_back(fmt::format("{} by {:.0f} standard errors, most at {} = {:.3g}", name,
                                     found.significance, statistic.argument, found.argument));
  }
  summary.emplace_back("differs_beyond_pairs", !findings.empty());
  if (findings.empty())
    return fmt::format(
        "Beyond pairs, the target does not differ significantly from its equilibrium twin: holes, "
        "nearest neighbours and angles agree within {:.1f} standard errors.",
        largest);
  return fmt::format(
      "Beyond pairs, the target differs significantly from its equilibrium twin: {}. If g2 and S "
      "are "
      "met, a pair potential in equilibrium does not describe it fully.",
      fmt::join(findings, "; "));
}

}  // namespace pairinv
