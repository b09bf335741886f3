// Which further diffraction experiment would help most.

#pragma once

#include <optional>
#include <string>

#include "study/box.h"

namespace pairinv {

/// A pattern that the input lacks, and what it would do.
struct UsefulContrast {
  std::string name;
  double band_before = 0;  ///< the rms error of v where there are pairs, in kT
  double band_after = 0;
};

/// The one that would narrow the band most if it were measured as well as the first total: X-rays,
/// neutrons, or neutrons with another isotope of one species. The forecast uses theory's Jacobian,
/// and smooth changes of the potential. Nothing unless the experiment has totals of a mixture.
std::optional<UsefulContrast> most_useful_contrast(const Box& box);

}  // namespace pairinv
