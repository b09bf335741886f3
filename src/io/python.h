// Runs the scripts that are compiled in.

#pragma once

#include <sys/types.h>

#include <cstdio>
#include <optional>
#include <string>
#include <vector>

namespace pairinv {

/// A script that runs in a process of its own. No shell sees its arguments.
class PythonProcess {
 public:
  /// Only `piped` lets the script's errors reach the user.
  enum class Output { piped, piped_silently, silent };

  PythonProcess(const std::string& python, const std::string& script,
                const std::vector<std::string>& arguments, Output output);
  /// Ends a script that is still running.
  ~PythonProcess();
  PythonProcess(const PythonProcess&) = delete;
  PythonProcess& operator=(const PythonProcess&) = delete;

  /// Whether a piped script wrote so many more bytes.
  bool read(void* bytes, std::size_t count);
  /// Waits for its end. A script that was killed, or has been waited for, gives 1.
  int exit_status();
  bool succeeds() { return exit_status() == 0; }

 private:
  pid_t child_ = 0;
  std::FILE* pipe_ = nullptr;
};

/// The one that is tried first, unless PAIRINV_PYTHON names another.
void prefer_python(const std::string& path);
/// A Python that can import `modules`, such as "h5py, matplotlib".
std::optional<std::string> find_python(const std::string& modules);

}  // namespace pairinv
