#include "io/trajectories/trajectory.h"

#include <set>

#include "core/error.h"
#include "core/watch.h"
#include "io/trajectories/frame_preparation.h"

namespace pairinv {
namespace {

/// So many frames with an empty layer are refused without waiting for the rest.
constexpr long telling_frames = 200;

void require_own_types(const TrajectoryOptions& options) {
  std::set<std::string> types;
  for (const auto& [species, type] : options.species) {
    if (type.empty() || !types.insert(type).second)
      throw InputError(
          fmt::format("the species {} needs a type of its own in the trajectory", species));
  }
}

TrajectoryStatistics results_of(const FrameStatistics& statistics, const TrajectoryOptions& options,
                                const std::string& unit) {
  TrajectoryStatistics measured{{}, {}, {}, statistics.state(), statistics.frames(), unit};
  measured.channels.fractions = statistics.fractions();
  measured.channels.species.resize(measured.channels.fractions.size());
  for (std::size_t a = 0; a < options.species.size(); ++a)
    measured.channels.species[a] = options.species[a].first;
  for (int pair = 0; pair < measured.channels.pairs(); ++pair) {
    measured.targets.push_back({statistics.pair_correlation(pair),
                                statistics.structure_factor(pair), measured.state.particles});
    if (options.grids.maps) measured.maps.push_back(statistics.maps(pair));
  }
  return measured;
}

}  // namespace

TrajectoryStatistics measure_trajectory(const fs::path& path, const TrajectoryOptions& options,
                                        std::vector<std::string>& notes) {
  require_own_types(options);
  const std::string name = printable(path.string());
  const std::unique_ptr<FrameSource> file = open_frames(path, options.topology);
  std::optional<FramePreparation> preparation;
  std::optional<FrameStatistics> statistics;
  std::set<std::size_t> sizes;
  long index = 0;
  for (; std::optional<Frame> frame = file->next(); ++index) {
    Watch::heed();
    if (index < options.skip || (index - options.skip) % options.stride != 0) continue;
    if (!preparation) preparation.emplace(*file, options, *frame);
    if (!statistics && options.type.empty() && options.species.empty() && !frame->types.empty() &&
        std::ranges::count(frame->types, frame->types.front()) < std::ssize(frame->types)) {
      notes.push_back(
          fmt::format("{}: the types {} count as one species; `type` selects one, and `species` "
                      "makes a mixture",
                      name, type_list(*frame)));
    }
    preparation->prepare(*frame);
    if (!statistics && preparation->dimension() == 2 && layer_thickness(*frame) > 0) {
      notes.push_back(fmt::format("{}: z varies by {:.2g} spacings rms, and was left out", name,
                                  layer_thickness(*frame)));
    }
    if (!statistics) statistics.emplace(preparation->dimension(), *frame, options.grids);
    statistics->add(*frame);
    sizes.insert(frame->positions.size());
    if (statistics->frames() == telling_frames) preparation->check_bulk();
  }
  if (!statistics || !preparation) {
    file->fail(index > 0 ? fmt::format("the file has only {} frames; skip fewer", index)
                         : "the file ends inside its first frame; let it be written to its end");
  }
  preparation->check_bulk();

  const StatePoint state = statistics->state();
  notes.push_back(fmt::format("measured {} frames of {} ({}): {}D, {} particles, density {:.8g}",
                              statistics->frames(), name, format_name(file->format),
                              state.dimension, state.particles, state.density));
  if (preparation->cube() > 0) {
    notes.push_back(fmt::format(
        "{} gives no box, so it was taken to be the cube of this density, of side {:.8g}; `box` "
        "sets another",
        name, preparation->cube()));
  }
  if (file->is_cut_off)
    notes.push_back(
        fmt::format("{}: frame {} is cut off or damaged, and ends the file", name, index + 1));
  if (sizes.size() > 1) {
    notes.push_back(fmt::format("{}: the number of particles varies from {} to {}", name,
                                *sizes.begin(), *sizes.rbegin()));
  }
  if (!statistics->errors_are_measured())
    notes.push_back(name + ": too few frames to measure errors; they are counting estimates");
  return results_of(*statistics, options, preparation->unit());
}

}  // namespace pairinv
