#pragma once

#include <span>
#include <vector>

#include "kernels/kernels.h"
#include "sampling/energy/interaction.h"

namespace pairinv {

/// The smooth part of a long-ranged energy, Σ w(k) |ρ_k|² and a constant, kept up to date move by
/// move. Energies are in kT.
class ReciprocalSum {
 public:
  ReciprocalSum(const StatePoint& state, const Interaction::LongRange& term,
                const Kernels& kernels = pairinv::kernels());

  /// Recomputes the density modes, which sheds the rounding that updates have gathered.
  void reset(std::span<const Point> positions);
  [[nodiscard]] double energy() const;

  double propose(const Point& from, const Point& to);
  /// Commits the last proposal.
  void accept();

 private:
  const Kernels* kernels_;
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
