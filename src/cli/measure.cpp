#include "cli/commands.h"
#include "cli/console.h"
#include "core/error.h"
#include "io/input/species.h"
#include "io/notes.h"
#include "io/results/output_folder.h"
#include "io/results/result_files.h"
#include "io/trajectories/frame_series.h"

namespace pairinv {

int measure_command(const std::vector<std::string>& files, const TrajectoryOptions& options,
                    const fs::path& output) {
  // An earlier measurement takes seconds to repeat; a run does not.
  if (fs::exists(output / "checkpoint.h5") || fs::exists(output / "result.h5")) {
    throw InputError(printable(output.string()) +
                     " holds the results of a run; choose another --output");
  }
  const std::vector<std::string> names = options.species_names();
  if (!names.empty()) check_species_names(names);
  std::vector<std::string> notes;
  const auto series = series_files({}, files);
  Results results = measurement_results(measure_trajectory(series, options, notes));
  results.warnings = take_warnings(notes);
  write_text_results(OutputFolder(output, series), results, "summary.yaml");
  Console console;
  for (const std::string& note : notes) console.line(note);
  for (const std::string& warning : results.warnings) console.line("warning: " + warning);
  console.line((names.empty() && !options.grids.maps ? "g2.dat and sk.dat are in "
                                                     : "the tables of g2 and S are in ") +
               printable(output.string()));
  return exit_done;
}

}  // namespace pairinv
