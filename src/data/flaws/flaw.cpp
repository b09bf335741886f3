#include "data/flaws/flaw.h"

#include <array>

#include "core/geometry.h"

namespace pairinv {

FlawEstimate in_stated_form(const Flaw& flaw, double mean, double deviation, double probability) {
  const double size = flaw.mean * flaw.reading.sum() + flaw.width * mean;
  const double error = flaw.width * deviation;
  if (flaw.kind == FlawKind::scale)
    return {flaw.base / (1 - size), flaw.base * error / square(1 - size), probability};
  if (flaw.kind == FlawKind::resolution || flaw.kind == FlawKind::position_error) {
    const double squared = std::max(square(flaw.base) + size, 0.0);
    return {std::sqrt(squared), std::sqrt(squared + error) - std::sqrt(squared), probability};
  }
  return {flaw.base + size, std::hypot(error, flaw.base_error), probability};
}

Matrix prior_columns(std::span<const Flaw> flaws, Index rows) {
  Matrix columns(rows, 0);
  for (const Flaw& flaw : flaws) columns = beside(columns, flaw.width * flaw.shapes);
  return columns;
}

const char* flaw_name(FlawKind kind) {
  return std::array{"scale",          "background", "resolution", "window",  "small_k",
                    "k_max",          "plateau",    "shift",      "density", "diameter",
                    "position_error", "k_scale",    "ripple"}
      .at(static_cast<std::size_t>(kind));
}

}  // namespace pairinv
