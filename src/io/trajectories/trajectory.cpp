#include "io/trajectories/trajectory.h"

#include <set>
#include <variant>

#include "core/error.h"
#include "core/watch.h"
#include "io/trajectories/frame_preparation.h"
#include "measure/score_matching.h"
#include "measure/window_statistics.h"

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

/// All that is measured of the frames.
class Estimators {
 public:
  Estimators(int dimension, const Frame& first, const TrajectoryOptions& options)
      : pairs_(first.is_open() ? Pairs(WindowStatistics(dimension, first, options.grids))
                               : Pairs(FrameStatistics(dimension, first, options.grids))) {
    const double spacing = options.density > 0 ? std::pow(options.density, -1.0 / dimension) : 0;
    if (options.higher_order)
      higher_order_.emplace(dimension, first, spacing, options.neighbour_distance);
    if (options.matches_scores) scores_.emplace(dimension, first);
  }

  void add(const Frame& frame) {
    std::visit([&](auto& pairs) { pairs.add(frame); }, pairs_);
    if (higher_order_) higher_order_->add(frame);
    if (scores_) scores_->add(frame);
  }

  [[nodiscard]] std::vector<std::string> warnings() const {
    const auto* window = std::get_if<WindowStatistics>(&pairs_);
    return window == nullptr ? std::vector<std::string>() : window->warnings();
  }

  [[nodiscard]] TrajectoryStatistics results(const TrajectoryOptions& options) const {
    TrajectoryStatistics measured;
    const auto* periodic = std::get_if<FrameStatistics>(&pairs_);
    measured.is_open = periodic == nullptr;
    const auto read = [&](const auto& pairs) {
      measured.state = pairs.state();
      measured.frames = pairs.frames();
      measured.channels.fractions = pairs.fractions();
      measured.channels.species.resize(measured.channels.fractions.size());
      for (int pair = 0; pair < measured.channels.pairs(); ++pair)
        measured.targets.push_back({pairs.pair_correlation(pair), pairs.structure_factor(pair),
                                    measured.is_open ? 0 : measured.state.particles});
    };
    std::visit(read, pairs_);
    for (std::size_t a = 0; a < options.species.size(); ++a)
      measured.channels.species[a] = options.species[a].first;
    for (int pair = 0;
         periodic != nullptr && options.grids.maps && pair < measured.channels.pairs(); ++pair)
      measured.maps.push_back(periodic->maps(pair));
    if (higher_order_) measured.higher_order = higher_order_->result();
    const std::vector<RadialTable> potentials =
        scores_ ? scores_->potentials() : std::vector<RadialTable>();
    for (std::size_t pair = 0; pair < potentials.size(); ++pair)
      measured.targets[pair].frame_potential = potentials[pair];
    return measured;
  }

 private:
  using Pairs = std::variant<FrameStatistics, WindowStatistics>;

  Pairs pairs_;
  std::optional<HigherOrderEstimator> higher_order_;
  std::optional<ScoreMatching> scores_;
};

}  // namespace

TrajectoryStatistics measure_trajectory(const fs::path& path, const TrajectoryOptions& options,
                                        std::vector<std::string>& notes) {
  require_own_types(options);
  const std::string name = printable(path.string());
  const std::unique_ptr<FrameSource> file = open_frames(path, options.topology);
  std::optional<FramePreparation> preparation;
  std::optional<Estimators> statistics;
  long used = 0;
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
    if (!statistics && preparation->dimension() == 2 && !frame->is_open() &&
        layer_thickness(*frame) > 0) {
      notes.push_back(fmt::format("{}: z varies by {:.2g} spacings rms, and was left out", name,
                                  layer_thickness(*frame)));
    }
    if (!statistics && frame->positions.size() < 2)
      file->fail(
          "fewer than two particles of the first frame are left; check `window`, `type` and "
          "`species`, or skip the frame");
    if (!statistics) statistics.emplace(preparation->dimension(), *frame, options);
    statistics->add(*frame);
    sizes.insert(frame->positions.size());
    if (++used == telling_frames) preparation->check_bulk();
  }
  if (!statistics || !preparation) {
    file->fail(index > 0 ? fmt::format("the file has only {} frames; skip fewer", index)
                         : "the file ends inside its first frame; let it be written to its end");
  }
  preparation->check_bulk();

  TrajectoryStatistics measured = statistics->results(options);
  measured.length_unit = preparation->unit();
  const StatePoint& state = measured.state;
  if (!to_vector(measured.targets.back().g2.y).allFinite() ||
      std::ranges::min(measured.channels.fractions) == 0)
    file->fail("a species has no particle in the window; check `window` and the types");
  notes.push_back(fmt::format("measured {} frames of {} ({}): {}D, {} particles, density {:.8g}",
                              used, name, format_name(file->format), state.dimension,
                              state.particles, state.density));
  if (preparation->cube() > 0) {
    notes.push_back(fmt::format(
        "{} gives no box, so it was taken to be the cube of this density, of side {:.8g}; `box` "
        "sets another",
        name, preparation->cube()));
  }
  if (const std::string window = preparation->window_note(); !window.empty())
    notes.push_back(name + ": " + window);
  for (const std::string& warning : statistics->warnings())
    notes.push_back(fmt::format(
        "warning: {}: {}; g2 assumes one even density, so use a smaller `window` or fewer frames",
        name, warning));
  if (file->incomplete_rows > 0)
    notes.push_back(
        fmt::format("{}: left out {} rows that lack a number", name, file->incomplete_rows));
  if (file->is_cut_off)
    notes.push_back(
        fmt::format("{}: frame {} is cut off or damaged, and ends the file", name, index + 1));
  if (sizes.size() > 1) {
    notes.push_back(fmt::format("{}: the number of particles varies from {} to {}", name,
                                *sizes.begin(), *sizes.rbegin()));
  }
  if (used < fewest_frames_for_a_spread)
    notes.push_back(name + ": too few frames to measure errors; they are counting estimates");
  return measured;
}

}  // namespace pairinv
