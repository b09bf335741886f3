// The smooth part of Ewald's sum, wave by wave. The modes are kept up to date move by move.

#pragma once

#include "sampling/energy/far_energy.h"

namespace pairinv {

class ReciprocalSum : public FarEnergy {
 public:
  ReciprocalSum(const StatePoint& state, const Channels& channels,
                const Interaction::LongRange& term, const Kernels& kernels);

  double propose(std::span<const Point> positions, const Change& change) override;
  void accept() override;
  double propose_all(std::span<const Point> positions) override;
  void accept_all() override { std::swap(density_, change_); }
  void add_forces(std::span<const Point> positions, Forces& forces) override;

 private:
  [[nodiscard]] double accepted_energy() const override { return energy_of(density_); }
  WaveArrays arrays(float charge);
  /// Into `change_`.
  void gather_density(std::span<const Point> positions);
  [[nodiscard]] double energy_of(const Aligned<float>& density) const;
  [[nodiscard]] float weight_of(std::size_t mode) const {
    return weights_[mode / (4 * WaveArrays::width) * WaveArrays::width + mode % WaveArrays::width];
  }

  const Kernels* kernels_;
  bool has_change_ = false;  ///< a neutral particle makes none
  // Laid out as WaveArrays describes.
  int axis_;
  std::vector<std::uint32_t> rows_;
  std::array<std::vector<std::uint32_t>, 2> columns_;
  Aligned<float> weights_;
  Aligned<float> density_;
  Aligned<float> change_;
  Aligned<float> row_phases_;
};

}  // namespace pairinv
