// The commands that are calls of the library.

#include <atomic>
#include <csignal>

#include "cli/commands.h"
#include "cli/console.h"
#include "pairinv/pairinv.h"
#include "parallel/launcher.h"
#include "parallel/world.h"

namespace pairinv {
namespace {

using Run = Result (*)(const Input&, const RunOptions&);

std::atomic<int> received_signal = 0;

std::string signal_reason() {
  const int signal = received_signal;
  if (signal == 0) return "";
  return signal == SIGTERM  ? "received SIGTERM"
         : signal == SIGINT ? "received SIGINT"
                            : "received SIGUSR1";
}

RunOptions logging_to(Console& console) {
  return {.on_log = [&](const std::string& line) { console.line(line); },
          .on_progress = [&](const Progress& progress) { console.show(progress); }};
}

Input input_of(const InputArguments& arguments) {
  Input input = Input::load(arguments.file);
  input.assignments = arguments.assignments;
  return input;
}

int refuse_copies(int copies) {
  // The copies cannot talk, so one speaks and all leave before they meet in the output folder.
  if (launcher_rank() > 0) return exit_done;
  const std::string plugin = World::slurm_plugin();
  return complain(
      fmt::format(
          "{} processes were started, but each is MPI rank 0 of 1. Launch with `srun --mpi={}` "
          "(`srun --mpi=list` shows the choices), or with the mpirun of the MPI that built "
          "pairinv",
          copies, plugin.empty() ? "TYPE" : plugin),
      exit_failure);
}

int run_with_mpi(Run run, const InputArguments& arguments) {
  for (const int signal : {SIGTERM, SIGUSR1, SIGINT})
    std::signal(signal, [](int number) { received_signal = number; });
  const MpiSession mpi;
  if (const int copies = launched_processes(); copies > 1 && mpi.size == 1)
    return refuse_copies(copies);
  // Only rank 0 reads the file, which may be a pipe, and only it speaks.
  Input input;
  const int loading = mpi.rank > 0 ? exit_done : exit_code_of([&] {
    input = input_of(arguments);
    return exit_done;
  });
  if (mpi.shared(loading) != exit_done) return loading;
  Console console;
  RunOptions options = logging_to(console);
  options.output = arguments.output;
  options.fresh = arguments.fresh;
  options.communicator = mpi.communicator;
  options.stop_reason = signal_reason;
  if (mpi.rank == 0) return exit_code_of([&] { return exit_code(run(input, options).status); });
  try {
    run(input, options);
  } catch (const std::runtime_error&) {
    // Rank 0 tells it.
  }
  return exit_done;
}

}  // namespace

int invert_command(const InputArguments& arguments) { return run_with_mpi(invert, arguments); }

int simulate_command(const InputArguments& arguments) { return run_with_mpi(simulate, arguments); }

int guess_command(const InputArguments& arguments) {
  Console console;
  RunOptions options = logging_to(console);
  if (!arguments.output.empty()) options.output = arguments.output;
  return exit_code(guess(input_of(arguments), options).status);
}

int measure_command(const Measurement& measurement, const fs::path& output) {
  Console console;
  RunOptions options = logging_to(console);
  options.output = output;
  return exit_code(measure(measurement, options).status);
}

int export_command(const fs::path& folder, ExportOptions options) {
  Console console;
  options.on_log = logging_to(console).on_log;
  export_potential(load_image(folder), options);
  return exit_done;
}

}  // namespace pairinv
