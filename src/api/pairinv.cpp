#include "pairinv/pairinv.h"

#include "core/error.h"
#include "core/threads.h"
#include "inversion/driver.h"
#include "inversion/runs/forward.h"
#include "io/results/results.h"

namespace pairinv {
namespace {

void add_numbers(const Summary& summary, const std::string& prefix, Outcome& outcome) {
  for (const auto& [key, value] : summary) {
    if (const auto* number = std::get_if<double>(&value)) outcome.summary[prefix + key] = *number;
    if (const auto* count = std::get_if<long>(&value))
      outcome.summary[prefix + key] = static_cast<double>(*count);
  }
}

Outcome to_outcome(const Results& results, const std::string& status) {
  Outcome outcome;
  outcome.status = status;
  outcome.formula = results.potential;
  add_numbers(results.summary, "", outcome);
  for (const StateResults& state : results.states)
    add_numbers(state.summary, state.name.empty() ? "" : state.name + ".", outcome);
  const StateResults& state = results.states.front();
  const std::string first = state.channels.name(0);
  const std::map<std::string, Curve*> curves{
      {suffixed("potential", first), &outcome.potential},
      {suffixed("g2", first), &outcome.pair_correlation},
      {suffixed("structure_factor", first), &outcome.structure_factor}};
  for (const std::vector<ResultTable>* tables : {&results.tables, &state.tables}) {
    for (const ResultTable& table : *tables) {
      if (!curves.contains(table.group)) continue;
      *curves.at(table.group) = {to_std(table.columns[0].values), to_std(table.columns[1].values),
                                 to_std(table.columns[2].values)};
    }
  }
  return outcome;
}

Outcome run_inversion(const Input& input) {
  const Study study(input.settings);
  Problems problems(study);
  SerialExecutor executor;
  Driver driver(problems, executor);
  InversionState state = driver.start();
  while (state.status() == Status::running) driver.iterate(state);
  const std::string status = status_name(state.status());
  return to_outcome(inversion_results(input, problems, state, {status, state.effort.cpu_seconds()}),
                    status);
}

Outcome run_simulation(const Input& input) {
  SerialExecutor executor;
  Effort effort;
  const Ensemble ensemble =
      run_forward(input.settings, executor, std::max(input.settings.chains, 1), effort);
  return to_outcome(simulation_results(input, ensemble, effort, {"done", effort.cpu_seconds()}),
                    "done");
}

Outcome run(const std::string& text, const fs::path& folder, Purpose purpose) {
  InputNode document;
  try {
    document = InputNode::parse(text, "input");
    const Input input = read_input(document, folder / "input", purpose);
    const Team team(input.settings.threads);
    return purpose == Purpose::invert ? run_inversion(input) : run_simulation(input);
  } catch (const InputError& error) {
    throw BadInput(document.locate(error));
  }
}

}  // namespace

Outcome invert(const std::string& input, const fs::path& folder) {
  return run(input, folder, Purpose::invert);
}

Outcome simulate(const std::string& input, const fs::path& folder) {
  return run(input, folder, Purpose::simulate);
}

}  // namespace pairinv
