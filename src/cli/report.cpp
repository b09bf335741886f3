#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>

#include "cli/commands.h"
#include "cli/job.h"
#include "cli/report_script.h"
#include "core/error.h"
#include "io/export/export.h"

namespace pairinv {
namespace {

/// The exit status of a program, or -1 if it could not be run. No shell sees the arguments.
int run_program(std::vector<std::string> arguments, bool quiet) {
  std::vector<char*> pointers;
  pointers.reserve(arguments.size() + 1);
  for (std::string& argument : arguments) pointers.push_back(argument.data());
  pointers.push_back(nullptr);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  if (quiet) posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  pid_t child = 0;
  const int failure =
      posix_spawnp(&child, pointers[0], &actions, nullptr, pointers.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  int status = 0;
  if (failure != 0 || waitpid(child, &status, 0) != child) return -1;
  return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

}  // namespace

int run_report(const fs::path& folder) {
  read_result(folder);  // refuses what is no result, in the same words as `export`
  // With -c, Python would import from the working folder, which may hold users' files.
  const std::string prelude = "import sys; sys.path[:] = [p for p in sys.path if p]\n";
  const char* chosen = std::getenv("PAIRINV_PYTHON");
  // The distribution's packages serve its own Python, which need not be the first on the path.
  for (const std::string& python : chosen != nullptr
                                       ? std::vector<std::string>{chosen}
                                       : std::vector<std::string>{"python3", "/usr/bin/python3"}) {
    if (run_program({python, "-c", prelude + "import h5py, matplotlib"}, true) != 0) continue;
    const int status = run_program({python, "-c", prelude + report_script, folder.string()}, false);
    return status == 0 ? exit_done : exit_failure;
  }
  throw std::runtime_error(
      "the report needs a Python 3 with h5py and matplotlib; install them (on Debian: python3-h5py "
      "and python3-matplotlib), or name such a Python in PAIRINV_PYTHON");
}

}  // namespace pairinv
