#include "io/trajectories/trajectory.h"

#include <fmt/ranges.h>
#include <Eigen/LU>
#include <set>

#include "core/error.h"
#include "io/tables/numeric_table.h"
#include "io/trajectories/frame_formats.h"
#include "io/units.h"

namespace pairinv {
namespace {

/// The next frame; nothing if the file has ended, or ends inside it.
std::optional<Frame> next_frame(LineReader& file, const std::string& format, bool& cut_off) {
  const bool gro = format == "gro";
  // The title of a .gro frame may be blank, so there blank lines count.
  bool begun = false;
  try {
    if (gro) begun = !trim(file.line()).empty();
    if (file.at_end()) throw LineReader::CutOff();
    begun = true;
    return gro ? read_gro_frame(file)
               : (format == "LAMMPS dump" ? read_lammps_frame : read_xyz_frame)(file);
  } catch (const LineReader::CutOff&) {
    cut_off = begun;
  } catch (const InputError&) {
    if (!file.unterminated()) throw;
    cut_off = true;
  }
  return std::nullopt;
}

bool is_flat(const Frame& frame) {
  return std::ranges::all_of(frame.positions, [&](const Eigen::Vector3d& position) {
    return position.z() == frame.positions.front().z();
  });
}

std::string type_list(const Frame& frame) {
  const std::set<std::string> types(frame.types.begin(), frame.types.end());
  return printable(fmt::format("{}", fmt::join(types, ", ")), 100);
}

void select_and_scale(Frame& frame, const TrajectoryOptions& options, double stretch,
                      const LineReader& file) {
  std::vector<Eigen::Vector3d> kept;
  for (const auto& [name, type] :
       options.species.empty() ? decltype(options.species){{"", options.type}} : options.species) {
    const std::size_t before = kept.size();
    if (before > 0) frame.species_starts.push_back(static_cast<int>(before));
    for (std::size_t i = 0; i < frame.positions.size(); ++i) {
      if (type.empty() || (i < frame.types.size() && frame.types[i] == type))
        kept.emplace_back(stretch * frame.positions[i]);
    }
    if (kept.size() < before + 2) {
      file.fail(fmt::format("this frame has fewer than two particles of type {}; its types are: {}",
                            printable(type, 40), frame.types.empty() ? "none" : type_list(frame)));
    }
  }
  frame.positions = std::move(kept);
  frame.cell *= stretch;
}

int dimension_of(const Frame& first, int stated, const LineReader& file) {
  const int found = is_flat(first) ? 2 : 3;
  if (stated == 3 && found == 2) file.fail("every particle has the same z; set the dimension to 2");
  return stated > 0 ? stated : found;
}

void require_volume(const Frame& frame, int dimension, const LineReader& file) {
  const Matrix cell = frame.cell.topLeftCorner(dimension, dimension);
  if (!(std::abs(cell.determinant()) > 1e-6 * std::pow(cell.norm(), dimension)))
    file.fail("the box of this frame is missing or has no volume");
}

}  // namespace

std::optional<std::string> trajectory_format(const fs::path& path) {
  LineReader file(path);
  const auto is_count = [](std::string_view line) {
    line = trim(line);
    return !line.empty() && line.find_first_not_of("0123456789") == std::string_view::npos;
  };
  try {
    const std::string first(file.line());
    if (file.at_end()) return std::nullopt;
    const std::string second(file.line());
    if (trim(trim(first).empty() ? second : first).starts_with("ITEM:")) return "LAMMPS dump";
    const std::string third(file.line());
    if (is_count(second) && third.size() >= 44 && third.find('.') >= 20 &&
        third.find('=') == std::string::npos) {
      return "gro";
    }
    if (is_count(trim(first).empty() ? second : first)) return "extended XYZ";
  } catch (const LineReader::CutOff&) {
    return std::nullopt;
  }
  return std::nullopt;
}

TrajectoryStatistics measure_trajectory(const fs::path& path, const TrajectoryOptions& options,
                                        std::vector<std::string>& notes) {
  const std::string name = printable(path.string());
  const std::optional<std::string> format = trajectory_format(path);
  if (!format)
    throw InputError(name + " is not a LAMMPS dump, extended XYZ or .gro file; convert it to one");
  const std::string unit = options.file_unit.empty() && format == "gro" ? "nm" : options.file_unit;
  const double stretch = unit.empty() || options.wanted_unit.empty()
                             ? 1
                             : length_units().at(unit) / length_units().at(options.wanted_unit);

  std::set<std::string> types;
  for (const auto& [species, type] : options.species) {
    if (type.empty() || !types.insert(type).second)
      throw InputError(
          fmt::format("the species {} needs a type of its own in the trajectory", species));
  }

  LineReader file(path);
  std::optional<FrameStatistics> statistics;
  std::set<std::size_t> sizes;
  int dimension = 0;
  bool cut_off = false;
  long index = 0;
  for (; std::optional<Frame> frame = next_frame(file, *format, cut_off); ++index) {
    if (index < options.skip || (index - options.skip) % options.stride != 0) continue;
    if (!statistics) dimension = dimension_of(*frame, options.dimension, file);
    if (!statistics && options.type.empty() && options.species.empty() && !frame->types.empty() &&
        std::ranges::count(frame->types, frame->types.front()) < std::ssize(frame->types)) {
      notes.push_back(
          fmt::format("{}: the types {} count as one species; `type` selects one, and `species` "
                      "makes a mixture",
                      name, type_list(*frame)));
    }
    require_volume(*frame, dimension, file);
    select_and_scale(*frame, options, stretch, file);
    if (!statistics) statistics.emplace(dimension, *frame, options.grids);
    statistics->add(*frame);
    sizes.insert(frame->positions.size());
  }
  if (!statistics) {
    file.fail(index > 0 ? fmt::format("the file has only {} frames; skip fewer", index)
                        : "the file ends inside its first frame; let it be written to its end");
  }

  const StatePoint state = statistics->state();
  notes.push_back(fmt::format("measured {} frames of {} ({}): {}D, {} particles, density {:.8g}",
                              statistics->frames(), name, *format, dimension, state.particles,
                              state.density));
  if (cut_off) notes.push_back(name + ": the last frame is cut off and was left out");
  if (sizes.size() > 1) {
    notes.push_back(fmt::format("{}: the number of particles varies from {} to {}", name,
                                *sizes.begin(), *sizes.rbegin()));
  }
  if (!statistics->errors_are_measured())
    notes.push_back(name + ": too few frames to measure errors; they are counting estimates");
  TrajectoryStatistics measured{{},
                                {},
                                {},
                                state,
                                statistics->frames(),
                                options.wanted_unit.empty() ? unit : options.wanted_unit};
  measured.channels.fractions = statistics->fractions();
  measured.channels.species.resize(measured.channels.fractions.size());
  for (std::size_t a = 0; a < options.species.size(); ++a)
    measured.channels.species[a] = options.species[a].first;
  for (int pair = 0; pair < measured.channels.pairs(); ++pair) {
    measured.targets.push_back(
        {statistics->pair_correlation(pair), statistics->structure_factor(pair), state.particles});
    if (options.grids.maps) measured.maps.push_back(statistics->maps(pair));
  }
  return measured;
}

}  // namespace pairinv
