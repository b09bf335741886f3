#include "io/trajectories/estimators.h"

namespace pairinv {

FrameEstimators::Pairs FrameEstimators::pairs_for(const FramePreparation& preparation,
                                                  const Frame& first, const FrameGrids& grids) {
  const int dimension = preparation.dimension();
  if (const std::optional<BeadMapping>& beads = preparation.beads())
    return MoleculeFrames(dimension, first, beads->channels(), grids);
  if (first.is_open()) return WindowStatistics(dimension, first, grids);
  return FrameStatistics(dimension, first, grids);
}

FrameEstimators::FrameEstimators(const FramePreparation& preparation, const Frame& first,
                                 const TrajectoryOptions& options)
    : pairs_(pairs_for(preparation, first, options.grids)) {
  const int dimension = preparation.dimension();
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
  measured.is_open = std::holds_alternative<WindowStatistics>(pairs_);
  const auto read = [&]<class Statistics>(const Statistics& pairs) {
    measured.state = pairs.state();
    measured.frames = pairs.frames();
    if constexpr (std::is_same_v<Statistics, MoleculeFrames>) {
      measured.channels = pairs.channels();
      measured.molecules = pairs.tables();
      for (const RadialTable& g2 : measured.molecules.g2)
        measured.targets.push_back({g2, {}, measured.state.particles});
    } else {
      measured.channels.fractions = pairs.fractions();
      measured.channels.species = options.species_names();
      measured.channels.species.resize(measured.channels.fractions.size());
      for (int pair = 0; pair < measured.channels.pairs(); ++pair)
        measured.targets.push_back({pairs.pair_correlation(pair), pairs.structure_factor(pair),
                                    measured.is_open ? 0 : measured.state.particles});
    }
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
