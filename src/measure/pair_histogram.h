#pragma once

#include <span>

#include "core/linear_algebra.h"
#include "kernels/kernels.h"
#include "measure/grids.h"

namespace pairinv {

/// g₂ of one configuration, normalised by N²/V, in time linear in N.
class PairHistogram {
 public:
  PairHistogram(const StatePoint& state, const MeasurementPlan& plan,
                const Kernels& kernels = pairinv::kernels());

  [[nodiscard]] Vector measure(std::span<const Point> positions) const;
  [[nodiscard]] const Vector& ideal_pairs() const { return ideal_pairs_; }

 private:
  StatePoint state_;
  double bin_width_;
  Vector ideal_pairs_;
  const Kernels* kernels_;
};

}  // namespace pairinv
