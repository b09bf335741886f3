// The smooth part of Ewald's sum on a mesh, in 2D and 3D (Essmann et al., J. Chem. Phys. 103,
// 8577). Its forces are the exact slopes of its energy. It prices only moves of all particles.

#pragma once

#include "core/fft.h"
#include "sampling/energy/charge_mesh.h"
#include "sampling/energy/far_energy.h"

namespace pairinv {

class MeshSum : public FarEnergy {
 public:
  MeshSum(const StatePoint& state, const Channels& channels, const Interaction::LongRange& term);

  /// It refuses to move a single charge.
  double propose(std::span<const Point> /*positions*/, const Change& change) override {
    return moved_charge(change) == 0 ? 0 : infinity;
  }
  void accept() override {}
  double propose_all(std::span<const Point> positions) override;
  void accept_all() override { accepted_ = proposed_; }
  void add_forces(std::span<const Point> positions, Forces& forces) override;

 private:
  [[nodiscard]] double accepted_energy() const override { return accepted_; }
  /// Returns the energy. With `keeps_field`, the planes then hold the transforms of the field.
  double transform(std::span<const Point> positions, bool keeps_field);
  /// The same for so many columns across the planes, from the entry z of row y on.
  double transform_columns(int y, int z, bool keeps_field);

  ChargeMesh mesh_;
  std::vector<float> charges_;        ///< by particle
  std::vector<float> weights_;        ///< by n², and then 0
  std::vector<float> inverse_gains_;  ///< squared, by index along an axis
  FftPlan to_waves_{nullptr, fftwf_destroy_plan};
  FftPlan from_waves_{nullptr, fftwf_destroy_plan};
  FftPlan columns_forward_{nullptr, fftwf_destroy_plan};
  FftPlan columns_back_{nullptr, fftwf_destroy_plan};
  double proposed_ = 0;
  double accepted_ = 0;
};

}  // namespace pairinv
