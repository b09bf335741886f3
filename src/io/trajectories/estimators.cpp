#include "io/trajectories/estimators.h"

namespace pairinv {

FrameEstimators::FrameEstimators(int dimension, const Frame& first,
                                 const TrajectoryOptions& options)
    : pairs_(first.is_open() ? Pairs(WindowStatistics(dimension, first, options.grids))
                             : Pairs(FrameStatistics(dimension, first, options.grids))) {
  const double spacing = options.density > 0 ? std::pow(options.density, -1.0 / dimension) : 0;
  if (options.higher_order)
    higher_order_.emplace(dimension, first, spacing, options.neighbour_distance);
  if (options.matches_scores) scores_.emplace(dimension, first);
}

void FrameEstimators::add(const Frame& frame) {
  std::visit([&](auto& pairs) { pairs.add(frame); }, pairs_);
  if (higher_order_) higher_order_->add(frame);
  if (scores_) scores_->add(frame);
}

bool FrameEstimators::has_bragg_peak() const {
  const auto* periodic = std::get_if<FrameStatistics>(&pairs_);
  return periodic != nullptr && periodic->has_bragg_peak();
}

TrajectoryStatistics FrameEstimators::results(const TrajectoryOptions& options) const {
  TrajectoryStatistics measured;
  const auto* periodic = std::get_if<FrameStatistics>(&pairs_);
  measured.is_open = periodic == nullptr;
  const auto read = [&](const auto& pairs) {
    measured.state = pairs.state();
    measured.frames = pairs.frames();
    measured.channels.fractions = pairs.fractions();
    measured.channels.species = options.species_names();
    measured.channels.species.resize(measured.channels.fractions.size());
    for (int pair = 0; pair < measured.channels.pairs(); ++pair)
      measured.targets.push_back({pairs.pair_correlation(pair), pairs.structure_factor(pair),
                                  measured.is_open ? 0 : measured.state.particles});
  };
  std::visit(read, pairs_);
  for (int pair = 0; periodic != nullptr && options.grids.maps && pair < measured.channels.pairs();
       ++pair)
    measured.maps.push_back(periodic->maps(pair));
  if (higher_order_) measured.higher_order = higher_order_->result();
  const std::vector<RadialTable> potentials =
      scores_ ? scores_->potentials() : std::vector<RadialTable>();
  for (std::size_t pair = 0; pair < potentials.size(); ++pair)
    measured.targets[pair].frame_potential = potentials[pair];
  return measured;
}

}  // namespace pairinv
