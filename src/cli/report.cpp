#include "cli/commands.h"
#include "cli/console.h"
#include "cli/report_script.h"
#include "core/error.h"
#include "io/python.h"
#include "io/results/file_record.h"

namespace pairinv {

int report_command(const fs::path& folder) {
  load_image(folder);  // refuses what is no result, in the same words as `export`
  const std::optional<std::string> python = find_python("h5py, matplotlib");
  if (!python) {
    throw std::runtime_error(
        "the report needs a Python 3 with h5py and matplotlib; install them (on Debian: "
        "python3-h5py and python3-matplotlib), or name such a Python in PAIRINV_PYTHON");
  }
  PythonProcess script(*python, report_script, {folder.string()}, PythonProcess::Output::piped);
  const auto receive = [&](std::string& text) {
    std::uint64_t size = 0;
    if (!script.read(&size, sizeof(size))) return false;
    text.resize(size);
    return script.read(text.data(), size);
  };
  std::vector<TextFile> files;
  for (TextFile file; receive(file.name) && receive(file.text);) files.push_back(file);
  if (!script.succeeds()) throw std::runtime_error("the report could not be drawn");
  FileRecord(folder, FileRecord::List::report).write(files);
  Console().line("wrote " + printable((folder / "report.html").string()));
  return exit_done;
}

}  // namespace pairinv
