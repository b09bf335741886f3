// The pair statistics of a trajectory.

#include "api/bad_input.h"
#include "api/log.h"
#include "api/stop_request.h"
#include "api/typed_result.h"
#include "core/threads.h"
#include "core/watch.h"
#include "io/input/species.h"
#include "io/notes.h"
#include "io/results/result_files.h"
#include "io/trajectories/frame_series.h"
#include "pairinv/pairinv.h"
#include "parallel/launcher.h"

namespace pairinv {
namespace {

/// 0 if it is not given.
double positive_option(const char* name, std::optional<double> value) {
  if (value && !(*value > 0 && std::isfinite(*value)))
    throw InputError(fmt::format("--{} must be a number above 0, and not {}", name, *value));
  return value.value_or(0);
}

TrajectoryOptions trajectory_options(const Measurement& given) {
  if (given.files.empty() == !given.frames) throw InputError("give either files or frames");
  if (given.dimension.value_or(1) < 1 || given.dimension.value_or(1) > 3)
    throw InputError("--dimension must be 1, 2 or 3");
  if (given.skip < 0) throw InputError("--skip must be 0 or more");
  if (!given.type.empty() && !given.species.empty())
    throw InputError("--type chooses one species, and --species several; give one of them");
  positive_option("stride", static_cast<double>(given.stride));
  for (const double side : given.box) positive_option("box", side);
  for (const double size : given.pixel_size) positive_option("pixel-size", size);

  TrajectoryOptions options;
  options.dimension = given.dimension.value_or(0);
  options.types = given.type;
  options.species = given.species;
  options.skip = given.skip;
  options.stride = given.stride;
  options.frames = given.frames;
  options.topology = given.topology;
  options.box = given.box;
  options.diagnose = given.diagnose;
  options.window = given.window;
  options.pixel_size = given.pixel_size;
  options.higher_order = given.higher_order;
  options.neighbour_distance = positive_option("neighbour-distance", given.neighbour_distance);
  options.grids.maps = given.anisotropic;
  options.grids.bin_width = positive_option("bin-width", given.bin_width);
  options.grids.largest_distance = positive_option("r-max", given.r_max);
  options.grids.shell_width = positive_option("shell-width", given.shell_width);
  options.grids.largest_wavenumber = positive_option("k-max", given.k_max);
  if (!options.species.empty()) check_species_names(options.species_names());
  return options;
}

Result run_measurement(const Measurement& measurement, const RunOptions& run) {
  const TrajectoryOptions options = trajectory_options(measurement);
  const std::optional<fs::path>& output = run.output;
  // An earlier measurement takes seconds to repeat; a run does not.
  if (output && (fs::exists(*output / "checkpoint.h5") || fs::exists(*output / "result.h5"))) {
    throw InputError(printable(output->string()) +
                     " holds the results of a run; choose another --output");
  }
  std::vector<std::string> notes;
  const std::vector<fs::path> series = options.frames ? std::vector<fs::path>{"the trajectory"}
                                                      : series_files({}, measurement.files);
  Results results = measurement_results(measure_trajectory(series, options, notes));
  results.warnings = take_warnings(notes);
  if (output) write_text_results(OutputFolder(*output, series), results, "summary.yaml");
  const Log log(run);
  log.lines(notes);
  log.lines(results.warnings, "warning: ");
  if (output)
    log.line((options.species.empty() && !options.grids.maps ? "g2.dat and sk.dat are in "
                                                             : "the tables of g2 and S are in ") +
             printable(output->string()));
  return typed_result(results, Status::done, "", notes);
}

}  // namespace

Result measure(const Measurement& measurement, const RunOptions& options) {
  const Team team(options.cores.value_or(granted_cores()));
  StopRequest stop(options.stop_reason);
  try {
    const Watch watch([&] { stop.check(); });
    return refusing_bad_input([&] { return run_measurement(measurement, options); });
  } catch (const Interrupted&) {
    return stopped_result();
  }
}

}  // namespace pairinv
