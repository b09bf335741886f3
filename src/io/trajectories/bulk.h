#pragma once

#include <array>
#include <optional>

#include "core/frame.h"

// g₂ and S describe a periodic fluid of even density. These checks find frames of anything else.

namespace pairinv {

/// The spread of the particles along z, in their mean spacings within the xy plane.
double layer_thickness(const Frame& frame);
/// A thinner layer is one particle thick.
inline constexpr double thickest_monolayer = 0.5;

/// Watches for a part of the box that stays empty, as beside a slab, a drop or a wall.
class VoidWatch {
 public:
  void add(const Frame& frame, int dimension);
  /// The axis across which nearly all frames have an empty layer.
  [[nodiscard]] std::optional<int> empty_axis() const;

 private:
  std::array<long, 3> empty_frames_{};
  long frames_ = 0;
};

}  // namespace pairinv
