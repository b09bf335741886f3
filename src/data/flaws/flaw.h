#pragma once

#include "core/linear_algebra.h"

namespace pairinv {

enum class FlawKind {
  scale,
  background,
  resolution,
  window,
  small_k,
  k_max,
  plateau,
  shift,
  density,
  diameter,
  position_error
};

/// How likely a table is to have a flaw, before its data are seen. The fit treats a suspected one
/// as rare, so that sound data keep their best potential, and the band treats it as usual.
enum class Expectation { rare, suspected, usual, certain };

/// A systematic error of one table. The data are the truth plus shapes × (mean + width × θ), where
/// the entries of θ are independent and standard normal.
struct Flaw {
  FlawKind kind = FlawKind::scale;
  bool of_g2 = false;  ///< or else of S
  int channel = 0;
  int total = -1;  ///< the pattern of total scattering that has it, if any
  Expectation expectation = Expectation::usual;
  Matrix shapes;  ///< a row a datum
  double mean = 0;
  double width = 0;
  Vector reading = Vector::Ones(1);  ///< the sum of the coefficients that is reported as its size
  double base = 0;                   ///< the size that the table has without them
  double base_error = 0;
  /// If it looks just like this change of the potential, its shape is the Jacobian times that.
  Vector profile{};
  bool is_one_sided = false;  ///< its prior is the positive half of the normal one

  [[nodiscard]] bool is_same(const Flaw& other) const {
    return kind == other.kind && of_g2 == other.of_g2 && channel == other.channel &&
           total == other.total;
  }
};

}  // namespace pairinv
