// Turns configurations into the g₂ and S of a plan's column.

#pragma once

#include <memory>

#include "measure/angular_shells.h"
#include "measure/molecule_statistics.h"
#include "measure/pair_histogram.h"
#include "measure/structure_factor.h"

namespace pairinv {

class Observer {
 public:
  Observer(const StatePoint& state, const MeasurementPlan& plan,
           const Kernels& kernels = pairinv::kernels());

  Vector pair_statistics(std::span<const Point> positions);
  /// The mean so far of the largest |ρ_k|²/N of any pair of species taken together.
  [[nodiscard]] double largest_mode() const { return largest_mode_; }

 private:
  /// The particles of one pair of species, taken together.
  struct Subset {
    std::unique_ptr<StructureEstimator> estimator;
    std::vector<int> shells;       ///< of each mode that it visits
    std::vector<float> harmonics;  ///< their values there
  };

  void measure_waves(std::span<const Point> positions, Vector& column);
  /// The coefficients of |ρ_k|²/n: a row a shell, a column a harmonic.
  Matrix intensities(Subset& subset, std::span<const Point> positions, double& largest) const;

  StatePoint state_;
  MeasurementPlan plan_;
  std::optional<SiteLayout> layout_;
  PairHistogram histogram_;
  AngularShells angles_;
  std::vector<int> starts_;
  MixtureEstimator mixture_;  ///< of a small isotropic mixture, in place of the subsets
  std::vector<Subset> subsets_;
  double largest_mode_ = 0;
  double samples_ = 0;
};

}  // namespace pairinv
