// Checks that frames show a uniform bulk.

#pragma once

#include "io/trajectories/frame_preparation.h"
#include "measure/bulk/cell_fit.h"
#include "measure/bulk/density_profile.h"
#include "measure/bulk/frame_history.h"
#include "measure/bulk/isotropy.h"
#include "measure/bulk/layers.h"
#include "measure/bulk/molecules.h"

namespace pairinv {

/// Something that puts the result in doubt, with its remedy.
struct Finding {
  std::string text;
  bool is_fatal = false;  ///< the result would be wrong
};

/// g₂ and S describe a uniform bulk of single particles in one state. This says where frames show
/// anything else.
class BulkCheck {
 public:
  BulkCheck(const FramePreparation& preparation, const TrajectoryOptions& options,
            const Frame& first);

  void add(const Frame& frame);

  /// Counted in the order of `add`.
  [[nodiscard]] std::vector<long> odd_frames() const { return history_.odd_frames(); }
  /// Whether the particles fill their cell or window. Further frames would not change that.
  [[nodiscard]] std::optional<Finding> shape_finding() const;
  /// All, with that one first.
  [[nodiscard]] std::vector<Finding> findings(bool has_bragg_peak) const;
  [[nodiscard]] std::vector<std::string> notes() const;

 private:
  [[nodiscard]] std::optional<Finding> layer_finding() const;
  [[nodiscard]] std::string cell_remedy() const;
  [[nodiscard]] std::optional<Finding> profile_finding() const;
  [[nodiscard]] std::optional<Finding> molecule_finding() const;
  [[nodiscard]] std::optional<Finding> isotropy_finding() const;
  [[nodiscard]] std::optional<Finding> drift_finding() const;

  const FramePreparation& preparation_;
  const TrajectoryOptions& options_;
  int dimension_;
  bool is_open_;
  Eigen::Vector3d sides_;
  NearPairSearch search_;
  LayerWatch layers_;
  CellFit cell_;
  DensityProfile profile_;
  MoleculeWatch molecules_;
  IsotropyWatch isotropy_;
  FrameHistory history_;
};

}  // namespace pairinv
