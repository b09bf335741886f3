#pragma once

#include <boost/align/aligned_allocator.hpp>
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
  using Floats = std::vector<float, boost::alignment::aligned_allocator<float, 64>>;

  const Kernels* kernels_;
  double constant_;
  // Laid out as WaveArrays describes.
  int axis_;
  std::vector<std::uint32_t> rows_;
  std::array<std::vector<std::uint32_t>, 2> columns_;
  Floats weights_;
  Floats density_;
  Floats change_;
  Floats row_phases_;
};

}  // namespace pairinv
