// The command line: its options, and the exit code of its errors.

#include <fmt/ranges.h>
#include <pairinv/version.h>
#include <CLI/CLI.hpp>
#include <csignal>
#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "cli/commands.h"
#include "core/error.h"
#include "core/threads.h"
#include "io/input/schema.h"
#include "io/python.h"
#include "parallel/launcher.h"
#include "parallel/world.h"

namespace pairinv {
namespace {

struct Arguments : InputArguments {
  std::string command;
  ExportOptions table;
  std::vector<std::string> species;
  Measurement measurement;
  DraftOptions draft;
};

void add_input_command(CLI::App& app, const std::string& name, const std::string& description,
                       Arguments& arguments) {
  CLI::App* command = app.add_subcommand(name, description);
  command->add_option("input", arguments.file, "The YAML input")
      ->required()
      ->type_name("INPUT.yaml");
  command->add_option("--output", arguments.output, "The output folder")->type_name("DIR");
  command->add_option("--set", arguments.assignments, "Override an input key")
      ->type_name("key.path=value")
      ->allow_extra_args(false);
  if (name != "guess")
    command->add_flag("--fresh", arguments.fresh,
                      "Discard the run in the output folder instead of resuming it");
}

void add_measure_command(CLI::App& app, Arguments& arguments) {
  CLI::App* command = app.add_subcommand("measure", "g2 and S from configurations");
  command
      ->add_option("trajectory", arguments.measurement.files,
                   "A LAMMPS dump, a table of coordinates, or an XYZ, gro, XTC, TRR, DCD, GSD, "
                   "NetCDF or H5MD file; or several, such as one for each step")
      ->required()
      ->type_name("TRAJECTORY");
  command->add_option("--output", arguments.output, "The output folder")
      ->required()
      ->type_name("DIR");
  Measurement& options = arguments.measurement;
  command->add_option("--dimension", options.dimension,
                      "1, 2 or 3; by default the number of coordinates that vary");
  command->add_option("--type", options.type, "Count only particles of these types or names")
      ->type_name("TYPE,...")
      ->delimiter(',')
      ->allow_extra_args(false);
  command
      ->add_option(
          "--species", arguments.species,
          "The species of a mixture, as O,H or A=1,B=2; a name that is repeated has several types")
      ->type_name("NAME[=TYPE],...")
      ->delimiter(',')
      ->allow_extra_args(false);
  command->add_option("--topology", options.topology, "A file that names the atoms of a binary one")
      ->type_name("FILE");
  command->add_option("--box", options.box, "The sides of the cell, if the file gives none")
      ->type_name("X[,Y[,Z]]")
      ->delimiter(',')
      ->allow_extra_args(false);
  command->add_option("--pixel-size", options.pixel_size, "If the coordinates are pixels")
      ->type_name("X[,Y[,Z]]")
      ->delimiter(',')
      ->allow_extra_args(false);
  command->add_option("--window", options.window, "The ends of an open field of view")
      ->type_name("X0,X1[,Y0,Y1[,Z0,Z1]]")
      ->delimiter(',')
      ->allow_extra_args(false);
  command->add_flag("--higher-order", options.higher_order,
                    "Also write holes, neighbours, angles and the number variance");
  command->add_flag_callback(
      "--no-diagnosis", [&] { options.diagnose = false; },
      "Measure all frames as they are, even of a slab or of molecules");
  command->add_flag("--anisotropic", options.anisotropic, "Also write maps over the directions");
  command->add_option("--skip", options.skip, "Leave out this many frames at the start");
  command->add_option("--stride", options.stride, "Use every n-th frame");
  for (const auto& [name, value, description] :
       {std::tuple{"--bin-width", &options.bin_width, "Of g2"},
        {"--r-max", &options.r_max, "Where g2 ends; at most half the box"},
        {"--shell-width", &options.shell_width, "Of S"},
        {"--neighbour-distance", &options.neighbour_distance,
         "Within which two particles make an angle with a third"},
        {"--k-max", &options.k_max, "Where S ends"}}) {
    command->add_option(name, *value, description);
  }
}

void add_init_commands(CLI::App& app, Arguments& arguments) {
  CLI::App* command = app.add_subcommand("init", "Write a commented input for your files");
  DraftOptions& draft = arguments.draft;
  command->add_option("files", draft.files, "Tables of g2 and S, or a trajectory and its topology")
      ->required()
      ->type_name("FILE");
  command->add_option("--output", arguments.output, "The input; by default input.yaml")
      ->type_name("INPUT.yaml");
  command->add_option("--dimension", draft.dimension, "1, 2 or 3")->check(CLI::Range(1, 3));
  command->add_option("--density", draft.density, "Particles per volume, in the files' unit")
      ->check(CLI::PositiveNumber);
  command->add_option("--temperature", draft.temperature, "In kelvin, if the files have a unit")
      ->check(CLI::PositiveNumber);
  app.add_subcommand("schema", "Print the JSON Schema of an input, for editors");
}

void add_result_commands(CLI::App& app, Arguments& arguments) {
  CLI::App* table = app.add_subcommand("export", "Write the potential for a dynamics code");
  CLI::App* report = app.add_subcommand("report", "Write report.html and its figures");
  for (CLI::App* command : {table, report})
    command->add_option("folder", arguments.file, "The output folder of a run")
        ->required()
        ->type_name("DIR");
  table->add_option("--format", arguments.table.format)
      ->required()
      ->check(CLI::IsMember({"lammps", "votca", "hoomd", "openmm", "gromacs"}));
  table->add_option("--output", arguments.table.output, "The table")->required()->type_name("FILE");
  table
      ->add_option("--state", arguments.table.state,
                   "The state that the exported input runs; by default the first")
      ->type_name("NAME");
  table
      ->add_option("--draw", arguments.table.draw,
                   "A draw from the posterior, from 1 to 100, in place of its mean")
      ->type_name("J");
}

/// Under a launcher only the first process speaks, and only it runs a command that needs no ranks.
bool is_follower() { return is_launched() && launcher_rank() > 0; }

/// Returns the exit code, if nothing is left to do.
std::optional<int> parse(int argc, char** argv, Arguments& arguments) {
  CLI::App app(
      "Finds the pair potential behind a pair correlation function and a structure factor.",
      "pairinv");
  app.set_version_flag("--version", std::string("pairinv ") + version);
  // Recent releases of CLI11 would ask for a command before they call this.
  app.add_flag_callback(
         "--srun-mpi", [] { throw CLI::CallForVersion(World::slurm_plugin(), exit_done); },
         "Print the value of `srun --mpi` for this build; nothing if the site's default is right")
      ->trigger_on_parse();
  app.footer(
      "Exit status: 0 done; 1 failure; 2 bad input; 3 stopped early, and the same command "
      "resumes;\n4 finished short of the tolerance, or far from the target.");
  app.require_subcommand(1);
  add_init_commands(app, arguments);
  add_input_command(app, "invert", "Find the potential of a target", arguments);
  add_input_command(app, "simulate", "Sample the pair statistics of a potential", arguments);
  add_input_command(app, "guess", "Check an input; theory only, no simulation", arguments);
  add_measure_command(app, arguments);
  add_result_commands(app, arguments);
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    return is_follower() ? exit_done : app.exit(request);
  } catch (const CLI::ParseError& error) {
    return is_follower()
               ? exit_done
               : complain(printable(error.what()) + "; see pairinv --help", exit_bad_input);
  }
  arguments.command = app.get_subcommands().front()->get_name();
  for (const std::string& entry : arguments.species)
    arguments.measurement.species.emplace_back(entry.substr(0, entry.find('=')),
                                               entry.substr(entry.find('=') + 1));
  return std::nullopt;
}

int run_alone(const Arguments& arguments) {
  if (arguments.command == "guess") return guess_command(arguments);
  if (arguments.command == "measure")
    return measure_command(arguments.measurement, arguments.output);
  if (arguments.command == "report") return report_command(arguments.file);
  if (arguments.command == "export") return export_command(arguments.file, arguments.table);
  if (arguments.command == "schema")
    return std::fputs(input_schema().c_str(), stdout) < 0 ? exit_failure : exit_done;
  const Team team(granted_cores());
  return init_command(arguments.draft, arguments.output.empty() ? "input.yaml" : arguments.output);
}

/// glibc would keep freed blocks of up to 32 MB for each thread, which adds half to the memory of a
/// large box. Smaller blocks, such as the matrices of a fit, are still reused.
void return_large_blocks() {
#ifdef __GLIBC__
  constexpr int large_block = 4 << 20;
  mallopt(M_MMAP_THRESHOLD, large_block);
  mallopt(M_TRIM_THRESHOLD, 2 * large_block);
#endif
}

int run(int argc, char** argv) {
  return_large_blocks();
  // A file-size limit is then an error of write(), like a full disk.
  std::signal(SIGXFSZ, SIG_IGN);
  // A conda or virtual environment has its Python beside us, even if it is not activated.
  std::error_code ignored;
  prefer_python(fs::read_symlink("/proc/self/exe", ignored).replace_filename("python3"));
  Arguments arguments;
  if (const std::optional<int> code = parse(argc, argv, arguments)) return *code;
  if (arguments.command == "invert") return invert_command(arguments);
  if (arguments.command == "simulate") return simulate_command(arguments);
  return is_follower() ? exit_done : run_alone(arguments);
}

}  // namespace

int complain(const std::string& message, int code) {
  std::fputs(("pairinv: error: " + message + "\n").c_str(), stderr);
  return code;
}

int exit_code_of(const std::function<int()>& command) {
  try {
    return command();
  } catch (const BadInput& error) {
    return complain(error.what(), exit_bad_input);
  } catch (const InputError& error) {
    return complain(error.what(), exit_bad_input);
  } catch (const std::exception& error) {
    return complain(error.what(), exit_failure);
  }
}

}  // namespace pairinv

int main(int argc, char** argv) {
  return pairinv::exit_code_of([&] { return pairinv::run(argc, argv); });
}
