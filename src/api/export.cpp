// Stored results, and their potentials as the tables of other programs.

#include "io/export/export.h"

#include "api/bad_input.h"
#include "io/hdf5_group.h"
#include "pairinv/pairinv.h"

namespace pairinv {
namespace {

auto exporter_for(const std::string& format) {
  if (format == "lammps") return export_lammps;
  if (format == "votca") return export_votca;
  if (format == "hoomd") return export_hoomd;
  if (format == "openmm") return export_openmm;
  if (format == "gromacs") return export_gromacs;
  throw InputError(fmt::format(
      "\"{}\" is no format of an export; choose gromacs, openmm, lammps, votca or hoomd",
      printable(format, 40)));
}

std::vector<fs::path> write_export(const std::string& image, const ExportOptions& options) {
  const auto& [format, output, state, draw, on_log] = options;
  if (draw.value_or(1) < 1) throw InputError("the draws count from 1; change --draw");
  const StoredResult result = read_result(image, "the result", state, draw.value_or(0));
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

  const Export made = exporter_for(format)(result, output);
  for (const ExportedFile& file : made.files) {
    if (!fs::exists(file.path) || fs::is_empty(file.path) || is_sealed(stored_bytes(file.path)))
      continue;
    throw InputError(printable(file.path.string()) +
                     " exists, and is not an unchanged export of this release; choose another "
                     "--output, or move the file");
  }
  const auto log = [&](const std::string& line) {
    if (options.on_log) options.on_log(line);
  };
  if (result.state_names.size() > 1 && state.empty() && format != "votca")
    log(fmt::format("note: the input runs the state {}; --state chooses another",
                    printable(result.state_name)));
  for (const std::string& note : made.notes) log("note: " + note);
  std::vector<fs::path> paths;
  for (const ExportedFile& file : made.files) {
    write_atomically(paths.emplace_back(file.path), sealed(file.text));
    log("wrote " + printable(file.path.string()));
  }
  for (const std::string& line : result.verdict) log(line);
  return paths;
}

}  // namespace

std::string load_image(const fs::path& folder) {
  return refusing_bad_input([&] {
    std::string image = read_bytes(folder / "result.h5", largest_stored_bytes);
    read_result(image, printable((folder / "result.h5").string()));
    return image;
  });
}

std::vector<fs::path> export_potential(const std::string& image, const ExportOptions& options) {
  return refusing_bad_input([&] { return write_export(image, options); });
}

}  // namespace pairinv
