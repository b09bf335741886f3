#include "api/typed_result.h"

#include <algorithm>

#include "io/results/result_files.h"

namespace pairinv {
namespace {

const ResultTable* table_named(const std::vector<ResultTable>& tables, const char* stem,
                               const std::string& channel) {
  const auto found = std::ranges::find(tables, suffixed(stem, channel), &ResultTable::group);
  return found == tables.end() ? nullptr : &*found;
}

Curve curve_of(const ResultTable* table) {
  if (table == nullptr) return {};
  const std::vector<Column>& columns = table->columns;
  return {to_std(columns[0].values), to_std(columns[1].values), to_std(columns[2].values)};
}

Result::Tables by_name(const std::vector<ResultTable>& tables) {
  Result::Tables all;
  for (const ResultTable& table : tables) {
    for (const Column& column : table.columns)
      all[table.group][column.name] = to_std(column.values);
  }
  return all;
}

Result::Channel channel_of(const std::vector<ResultTable>& tables, const std::string& name) {
  Result::Channel channel{name,
                          curve_of(table_named(tables, "potential", name)),
                          curve_of(table_named(tables, "band", name)),
                          {}};
  if (const ResultTable* draws = table_named(tables, "draws", name)) {
    const Column& all = draws->columns[1];
    for (Index j = 0; j < all.width; ++j)
      channel.draws.push_back(to_std(all.values(Eigen::seq(j, all.values.size() - 1, all.width))));
  }
  return channel;
}

Result::State state_of(const StateResults& own) {
  Result::State state{own.name, {own.summary.begin(), own.summary.end()}, {}, by_name(own.tables)};
  for (int c = 0; c < own.channels.size(); ++c) {
    const std::string name = own.channels.name(c);
    state.statistics.push_back({name, curve_of(table_named(own.tables, "g2", name)),
                                curve_of(table_named(own.tables, "structure_factor", name))});
  }
  return state;
}

}  // namespace

Result typed_result(const Results& results, Status status, const std::string& input,
                    const std::vector<std::string>& notes) {
  Result result;
  result.image = result_image(results, input, notes);
  result.status = status;
  result.verdict = results.verdict;
  result.verdict_reasons = results.verdict_reasons;
  for (const Summary& flaw : results.calibration)
    result.calibration.emplace_back(flaw.begin(), flaw.end());
  result.warnings = results.warnings;
  result.summary.insert(results.summary.begin(), results.summary.end());
  result.potential = results.potential;
  result.formula = results.formula;
  for (int c = 0; c < results.channels.all(); ++c)
    result.channels.push_back(channel_of(results.tables, results.channels.name(c)));
  for (const StateResults& own : results.states) {
    result.states.push_back(state_of(own));
    if (own.name.empty()) result.summary.insert(own.summary.begin(), own.summary.end());
  }
  result.tables = by_name(results.tables);
  return result;
}

Result stopped_result() {
  Results none;
  none.summary = {{"status", status_name(Status::stopped)}};
  return typed_result(none, Status::stopped, "", {});
}

Iteration typed_iteration(const Channels& channels, const History& history, std::size_t number) {
  const Record& record = history.records[number];
  return {.number = static_cast<int>(number),
          .is_accepted = record.is_accepted(),
          .is_final = record.fresh,
          .remark = record.remark,
          .terms = label(channels, record.potentials),
          .psi = record.misfit.psi.value,
          .psi_noise_floor = record.misfit.psi.floor(),
          .l2_error = record.misfit.l2_error(),
          .l2_error_noise_floor = record.misfit.l2_noise_floor(),
          .sweeps = record.sweeps(),
          .cpu_seconds = record.effort.cpu_seconds()};
}

const Result::Channel& Result::channel(const std::string& name) const {
  const auto found = std::ranges::find(channels, name, &Channel::name);
  if (found == channels.end())
    throw std::out_of_range(fmt::format("the result has no channel \"{}\"", printable(name)));
  return *found;
}

double Result::number(const std::string& key) const {
  const auto found = summary.find(key);
  if (found == summary.end() || std::holds_alternative<std::string>(found->second))
    throw std::out_of_range(fmt::format("the summary has no number \"{}\"", printable(key)));
  if (const double* value = std::get_if<double>(&found->second)) return *value;
  const long* count = std::get_if<long>(&found->second);
  return static_cast<double>(count != nullptr ? *count : std::get<bool>(found->second) ? 1 : 0);
}

}  // namespace pairinv
