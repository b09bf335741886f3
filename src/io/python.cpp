#include "io/python.h"

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <system_error>
#include <utility>

namespace pairinv {
namespace {

/// The distribution's packages serve its own Python, which need not be the first on the path.
std::vector<std::string>& usual_pythons() {
  static std::vector<std::string> pythons{"python3", "/usr/bin/python3"};
  return pythons;
}

}  // namespace

PythonProcess::PythonProcess(const std::string& python, const std::string& script,
                             const std::vector<std::string>& arguments, Output output) {
  // With -c, Python would import from the working folder, which may hold users' files.
  std::vector<std::string> words{python, "-c",
                                 "import sys; sys.path[:] = [p for p in sys.path if p]\n" + script};
  words.insert(words.end(), arguments.begin(), arguments.end());
  std::vector<char*> pointers(words.size() + 1);
  for (std::size_t i = 0; i < words.size(); ++i) pointers[i] = words[i].data();

  std::array ends{-1, -1};
  if (output != Output::silent && pipe2(ends.data(), O_CLOEXEC) != 0)
    throw std::system_error(errno, std::generic_category(), "cannot start Python");
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  if (output != Output::silent) posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  if (output != Output::piped)
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  if (posix_spawnp(&child_, pointers[0], &actions, nullptr, pointers.data(), environ) != 0)
    child_ = 0;
  posix_spawn_file_actions_destroy(&actions);
  if (output == Output::silent) return;
  close(ends[1]);
  pipe_ = fdopen(ends[0], "rb");
}

PythonProcess::~PythonProcess() {
  if (child_ > 0) kill(child_, SIGKILL);
  succeeds();
  if (pipe_ != nullptr) std::fclose(pipe_);
}

bool PythonProcess::read(void* bytes, std::size_t count) {
  return count == 0 || (pipe_ != nullptr && std::fread(bytes, count, 1, pipe_) == 1);
}

int PythonProcess::exit_status() {
  const pid_t child = std::exchange(child_, 0);
  int status = 0;
  while (child > 0 && waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) return 1;
  }
  return child > 0 && WIFEXITED(status) ? WEXITSTATUS(status) : 1;
}

void prefer_python(const std::string& path) {
  usual_pythons().insert(usual_pythons().begin(), path);
}

std::optional<std::string> find_python(const std::string& modules) {
  const char* chosen = std::getenv("PAIRINV_PYTHON");
  for (const std::string& python :
       chosen != nullptr ? std::vector<std::string>{chosen} : usual_pythons()) {
    if (PythonProcess(python, "import " + modules, {}, PythonProcess::Output::silent).succeeds())
      return python;
  }
  return std::nullopt;
}

}  // namespace pairinv
