#include "pairinv/pairinv.h"

#include <fmt/ranges.h>

#include "api/bad_input.h"
#include "api/commands.h"
#include "api/document.h"
#include "api/typed_result.h"
#include "core/clock.h"
#include "core/error.h"
#include "core/threads.h"
#include "core/watch.h"
#include "kernels/kernels.h"
#include "parallel/launcher.h"
#include "parallel/worker.h"
#include "study/problem.h"

namespace pairinv {
namespace {

/// Turns an InputError of the action into a BadInput that gives the place of its key.
template <class Action>
auto with_document(const Input& input, const Action& action) {
  std::optional<Document> document;
  try {
    return action(document.emplace(input));
  } catch (const InputError& error) {
    throw BadInput(document ? document->root.locate(error) : error.what());
  }
}

Result lead(Result (*command)(const Call&), Purpose purpose, const Input& input,
            const RunOptions& options, World& world, Log& log) {
  const double begun = thread_seconds();
  StopRequest stop(options.stop_reason);
  const bool simulates = command != run_guess;
  if (const auto warning = simulates && options.output ? stop.ask_slurm() : std::nullopt)
    log.line("note: " + *warning);
  try {
    const Watch watch([&] { stop.check(); });
    return with_document(input, [&](const Document& document) {
      kernels();
      CheckedInput checked = read_input(document.root, input.file, purpose, document.arrays);
      if (options.output && !options.output->empty()) checked.output = *options.output;
      if (simulates) stop.set_walltime(checked.walltime);
      return command({checked, options, world, stop, log, begun});
    });
  } catch (const Interrupted& reason) {
    log.line(fmt::format("stopped before the first simulation: {}; the same command goes on",
                         reason.what()));
    return stopped_result();
  }
}

Result work(World& world, const RunOptions& options) {
  const Farewell farewell =
      serve(world, [&] { return options.stop_reason && !options.stop_reason().empty(); });
  if (farewell.is_bad_input) throw BadInput(farewell.error);
  if (farewell.status == Status::failed) throw std::runtime_error(farewell.error);
  Result result;
  result.status = farewell.status;
  return result;
}

/// MPI would wait for ever for a rank that does not answer.
void release(World& world, const Farewell& farewell, Log& log) {
  const std::vector<int> silent = release_workers(world, farewell);
  if (silent.empty()) return;
  if (!farewell.error.empty()) log.line("error: " + farewell.error);
  log.line(fmt::format("note: rank {} does not answer, so all ranks are ended by force",
                       fmt::join(silent, ", ")));
  World::abort(farewell.is_bad_input ? exit_bad_input : exit_code(farewell.status));
}

Result run_on_ranks(Result (*command)(const Call&), Purpose purpose, const Input& input,
                    const RunOptions& options) {
  World world(options.communicator);
  if (world.rank() > 0) return work(world, options);
  Log log(options);
  Result result;
  try {
    result = lead(command, purpose, input, options, world, log);
  } catch (const std::exception& error) {
    release(world, {Status::failed, dynamic_cast<const BadInput*>(&error) != nullptr, error.what()},
            log);
    throw;
  } catch (...) {
    release(world, {Status::failed, false, "a callback threw on rank 0"}, log);
    throw;
  }
  release(world, {result.status}, log);
  return result;
}

void add_numbers(const Result::Summary& summary, const std::string& prefix, Outcome& outcome) {
  for (const auto& [key, value] : summary) {
    if (const auto* number = std::get_if<double>(&value)) outcome.summary[prefix + key] = *number;
    if (const auto* count = std::get_if<long>(&value))
      outcome.summary[prefix + key] = static_cast<double>(*count);
  }
}

Outcome short_form(const Result& result) {
  Outcome outcome{status_name(result.status), {}, result.potential, {}, {}, {}};
  if (result.states.empty()) return outcome;
  add_numbers(result.summary, "", outcome);
  for (const Result::State& state : result.states)
    add_numbers(state.summary, state.name.empty() ? "" : state.name + ".", outcome);
  const Result::Statistics& first = result.states.front().statistics.front();
  outcome.potential = result.channel(first.channel).potential;
  outcome.pair_correlation = first.pair_correlation;
  outcome.structure_factor = first.structure_factor;
  return outcome;
}

}  // namespace

Input Input::load(const fs::path& file) {
  return refusing_bad_input([&] { return Input{read_text(file, largest_input_bytes), file}; });
}

void Input::validate() const {
  with_document(*this, [&](const Document& document) {
    const bool has_target = document.root["target"] || document.root["states"];
    const CheckedInput checked = read_input(
        document.root, file, has_target ? Purpose::invert : Purpose::simulate, document.arrays);
    if (!has_target) return;
    const Study study(checked.settings);
    Problems problems(study);
    problems[problems.first_particles()];
  });
}

Result invert(const Input& input, const RunOptions& options) {
  return run_on_ranks(run_inversion, Purpose::invert, input, options);
}

Result simulate(const Input& input, const RunOptions& options) {
  return run_on_ranks(run_simulation, Purpose::simulate, input, options);
}

Result guess(const Input& input, const RunOptions& options) {
  const Team team(options.cores.value_or(granted_cores()));
  World alone(std::nullopt);
  Log log(options);
  return lead(run_guess, Purpose::invert, input, options, alone, log);
}

Outcome invert(const std::string& input, const fs::path& folder) {
  return short_form(invert(Input{input, folder / "input"}));
}

Outcome simulate(const std::string& input, const fs::path& folder) {
  return short_form(simulate(Input{input, folder / "input"}));
}

}  // namespace pairinv
