// A systematic error of one table. The data are the truth plus shapes × (mean + width × θ), where
// the entries of θ are independent, and as a rule standard normal.

#pragma once

#include <span>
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
  position_error,
  k_scale,
  ripple
};

/// How likely a table is to have a flaw, before its data are seen.
enum class Expectation { rare, usual, certain };

/// The distribution of the first of a flaw's θ. If it is ±1, a second is its square.
enum class Spread { normal, positive, plus_or_minus_one };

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
  /// If it looks just like these changes of the profile, its shapes are the Jacobian times them.
  Matrix profile{};
  /// The part of those changes which makes no potential more or less likely.
  Matrix neutral{};
  Spread spread = Spread::normal;
  double positive_share = 0.5;  ///< the prior of +1, if θ is ±1
  /// Of a certain flaw: the values of θ that its known causes give, if there are only a few.
  std::vector<double> causes{};

  [[nodiscard]] bool is_same(const Flaw& other) const {
    return kind == other.kind && of_g2 == other.of_g2 && channel == other.channel &&
           total == other.total;
  }
};

/// The changes of the data by all flaws, each of the size that its prior allows.
Matrix prior_columns(std::span<const Flaw> flaws, Index rows);

struct FlawEstimate {
  /// The size that the flaw has if it is there, in the form in which users state it.
  double value = 0;
  double error = 0;
  double probability = 0;  ///< that it is there
};

/// From the mean and the standard deviation of `reading` · θ.
FlawEstimate in_stated_form(const Flaw& flaw, double mean, double deviation, double probability);

const char* flaw_name(FlawKind kind);

}  // namespace pairinv
