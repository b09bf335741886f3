#include "io/export/export.h"

#include "cli/commands.h"
#include "cli/console.h"
#include "core/error.h"

namespace pairinv {

int export_command(const fs::path& folder, const std::string& format, const fs::path& output,
                   const std::string& state, int draw) {
  const StoredResult result = read_result(folder, state, draw);
  const fs::path place = fs::absolute(output).parent_path();
  if (!fs::is_directory(place) || fs::is_directory(output))
    throw InputError(printable(output.string()) +
                     " is not a file in an existing folder; change --output");
  if (!result.is_isotropic) {
    throw InputError(
        "this potential depends on the direction, which a pair table cannot hold; "
        "potential-map.dat has it "
        "on a grid, and `pairinv simulate` runs the one in summary.yaml");
  }

  const auto make = format == "lammps"  ? export_lammps
                    : format == "votca" ? export_votca
                                        : export_hoomd;
  const Export made = make(result, output);
  for (const ExportedFile& file : made.files) {
    if (!fs::exists(file.path) || fs::is_empty(file.path) || is_sealed(stored_bytes(file.path)))
      continue;
    throw InputError(printable(file.path.string()) +
                     " exists, and is not an unchanged export of this release; choose another "
                     "--output, or move the file");
  }
  Console console;
  if (result.state_names.size() > 1 && state.empty() && format == "lammps")
    console.line(fmt::format("note: the input runs the state {}; --state chooses another",
                             printable(result.state_name)));
  for (const std::string& note : made.notes) console.line("note: " + note);
  for (const ExportedFile& file : made.files) {
    write_atomically(file.path, sealed(file.text));
    console.line("wrote " + printable(file.path.string()));
  }
  for (const std::string& line : result.verdict) console.line(line);
  return exit_done;
}

}  // namespace pairinv
