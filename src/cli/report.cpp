#include "cli/commands.h"
#include "cli/job.h"
#include "cli/report_script.h"
#include "core/error.h"
#include "io/export/export.h"
#include "io/python.h"
#include "io/results/file_record.h"

namespace pairinv {

int run_report(const fs::path& folder) {
  read_result(folder);  // refuses what is no result, in the same words as `export`
  const std::optional<std::string> python = find_python("h5py, matplotlib");
  if (!python) {
    throw std::runtime_error(
        "the report needs a Python 3 with h5py and matplotlib; install them (on Debian: "
        "python3-h5py and python3-matplotlib), or name such a Python in PAIRINV_PYTHON");
  }
  // The script must know the figures of a run of an earlier release too.
  if (const FileRecord record(folder); record.is_new()) record.save();
  PythonProcess report(*python, report_script, {folder.string()}, PythonProcess::Output::shown);
  return report.exit_status();
}

}  // namespace pairinv
