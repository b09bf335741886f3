// g₂, the bonded distributions and the sizes of molecules, from frames in periodic cells.

#pragma once

#include "measure/frame_statistics.h"
#include "measure/grids.h"
#include "model/site_layout.h"

namespace pairinv {

/// The shortest of the vectors that are equivalent in a cell, if it is below half the least width.
class NearestImage {
 public:
  explicit NearestImage(const FrameGeometry& geometry);

  [[nodiscard]] Vector3 operator()(const Vector3& gap) const;

 private:
  int dimension_;
  Eigen::Matrix3d cell_;
  Eigen::Matrix3d inverse_;
};

struct MoleculeTables {
  /// By pair of species: the pairs that are not excluded, over N_a N_b / V.
  std::vector<RadialTable> g2;
  /// By bonded channel: the density of the coordinate, per length or per degree.
  std::vector<RadialTable> bonded;
  /// The bonded channels whose coordinate hardly varies.
  std::vector<int> constrained;
  /// For each kind in turn, the squares of the end-to-end distance and of the radius of gyration.
  std::vector<double> sizes;
  std::vector<double> size_errors;
};

/// The frames list their sites as a SiteLayout of these channels does. The cell may vary.
class MoleculeFrames {
 public:
  /// Throws InputError.
  MoleculeFrames(int dimension, const Frame& first, const Channels& channels, FrameGrids grids);

  void add(const Frame& frame);

  [[nodiscard]] MoleculeTables tables() const;
  [[nodiscard]] const Channels& channels() const { return plan_.channels; }
  /// With the mean density.
  [[nodiscard]] StatePoint state() const;
  [[nodiscard]] long frames() const { return frames_; }

 private:
  void unwrap(const Frame& frame, const NearestImage& nearest, const SiteLayout::Molecule& molecule,
              std::vector<Vector3>& places) const;
  /// Chooses the bins from the frames that were held back, and measures those.
  void begin();
  void measure(const Frame& frame);
  /// Of consecutive rows. One frame has `counts` events for each unit of a row's weight.
  [[nodiscard]] RadialTable table(Index first, const Axis& axis, double counts) const;
  [[nodiscard]] MoleculeTables finished_tables() const;

  int dimension_;
  SiteLayout layout_;
  MeasurementPlan plan_;
  std::vector<Frame> held_;
  std::optional<RatioBlocks> blocks_;
  std::vector<int> constrained_;
  long frames_ = 0;
  double volume_sum_ = 0;
};

}  // namespace pairinv
