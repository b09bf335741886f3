#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "kernels/kernels.h"
#include "sampling/energy/interaction.h"

namespace pairinv {

/// The smooth part of a long-ranged energy, Σ w(k) |ρ_k|² and a constant, kept up to date move by
/// move. ρ is the density of charge. Energies are in kT.
class ReciprocalSum {
 public:
  ReciprocalSum(const StatePoint& state, const Channels& channels,
                const Interaction::LongRange& term, const Kernels& kernels = pairinv::kernels());

  /// Recomputes the density modes, which sheds the rounding that updates have gathered.
  void reset(std::span<const Point> positions) {
    gather_density(positions);
    accept_all();
  }
  [[nodiscard]] double energy() const { return energy_of(density_); }

  [[nodiscard]] float charge_of(int particle) const {
    return static_cast<float>(
        charges_[std::ranges::upper_bound(starts_, particle) - starts_.begin() - 1]);
  }
  /// The change of the energy if so much charge moves. A swap moves the difference of two.
  double propose(const Point& from, const Point& to, float charge);
  /// Commits the last proposal.
  void accept();

  /// The same for a move of all particles, but it returns the energy itself.
  double propose_all(std::span<const Point> positions);
  void accept_all() { std::swap(density_, change_); }
  /// In kT per side of the box. It drops the last proposal.
  void forces(std::span<const Point> positions, std::span<std::array<float, 3>> forces);

 private:
  WaveArrays arrays(float charge);
  /// Into `change_`.
  void gather_density(std::span<const Point> positions);
  [[nodiscard]] double energy_of(const Aligned<float>& density) const;
  [[nodiscard]] float weight_of(std::size_t mode) const {
    return weights_[mode / (4 * WaveArrays::width) * WaveArrays::width + mode % WaveArrays::width];
  }

  const Kernels* kernels_;
  std::vector<int> starts_;
  std::vector<double> charges_;  ///< by species
  double constant_;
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
