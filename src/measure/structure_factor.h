// Estimators of S(k) = |Σ exp(-ik·r)|² / N.

#pragma once

#include <functional>
#include <memory>
#include <span>

#include "core/linear_algebra.h"
#include "kernels/kernels.h"
#include "measure/grids.h"

namespace pairinv {

struct StructureSample {
  Vector shells;            ///< the mean of |ρ_k|²/N over each shell
  double largest_mode = 0;  ///< of order N in a crystal
};

/// The index vector n, |ρ_k|², and how many modes that stands for: 2 if -n is not visited too.
using ModeVisitor = std::function<void(const std::array<int, 3>& n, double intensity, int count)>;

/// S(k) of one configuration on the wavevectors of its box.
class StructureEstimator {
 public:
  virtual ~StructureEstimator() = default;
  virtual StructureSample measure(std::span<const Point> positions) = 0;
  /// The modes of the shells, and perhaps a few more, always in the same order.
  virtual void visit(std::span<const Point> positions, const ModeVisitor& visitor) = 0;
};

/// For each two species of a mixture, in the order of Channels: the S of their particles together.
using MixtureEstimator = std::function<std::vector<StructureSample>(std::span<const Point>)>;

/// By products of matrices, in 2D and 3D. It is the faster in a small box.
std::unique_ptr<StructureEstimator> slab_estimator(const StatePoint& state, const Shells& shells,
                                                   const Kernels& kernels = pairinv::kernels());
/// It visits each particle once. `starts` are the first particle of each species, and then N.
MixtureEstimator slab_mixture_estimator(int dimension, const std::vector<int>& starts,
                                        const Shells& shells, const Kernels& kernels);
double slab_estimator_cost(const StatePoint& state, const Shells& shells);

/// A non-uniform FFT. Its time and memory are nearly linear in N.
std::unique_ptr<StructureEstimator> fft_estimator(const StatePoint& state, const Shells& shells);
double fft_estimator_cost(const StatePoint& state, const Shells& shells);

/// Every mode with |n| <= limit, by the FFT. The positions are fractions of a cell of any shape.
void visit_density_modes(int dimension, int limit, std::span<const Point> positions,
                         const ModeVisitor& visit);

/// Gathers |ρ_k|² into shells. It is fastest when successive modes are close in length.
class ShellSums {
 public:
  ShellSums(const Shells& shells, int particles)
      : shells_(shells), particles_(particles), sample_{Vector::Zero(shells.size())} {}

  void add(std::int64_t index_squared, double intensity, int count) {
    if (index_squared < shells_.edges.front() || index_squared >= shells_.edges.back()) return;
    while (index_squared >= shells_.edges[shell_ + 1]) ++shell_;
    while (index_squared < shells_.edges[shell_]) --shell_;
    sample_.shells[shell_] += count * intensity;
    sample_.largest_mode = std::max(sample_.largest_mode, intensity);
  }

  [[nodiscard]] StructureSample result() const {
    return {sample_.shells.cwiseQuotient(to_vector(shells_.counts)) / particles_,
            sample_.largest_mode / particles_};
  }

 private:
  const Shells& shells_;
  int particles_;
  StructureSample sample_;
  int shell_ = 0;
};

}  // namespace pairinv
