// Fits of 1/S at small k, from which the tail is read.

#pragma once

#include <span>
#include <vector>

#include "core/linear_algebra.h"
#include "measure/radial_table.h"
#include "model/term.h"

namespace pairinv {

/// A candidate must gain this much BIC over a plainer one: "strong evidence".
inline constexpr double strong_evidence = 6;

/// 1/S as a sum of functions of q = k × length. The first function is the one of interest.
struct Expansion {
  std::vector<RadialFunction> basis;
  Vector coefficients;
  double leading_error = 0;
  double score = infinity;
  double power = 0;
  double screening = 0;

  [[nodiscard]] double leading(double q) const { return coefficients[0] * basis[0](q); }
  double operator()(double q) const {
    double sum = 0;
    for (Index i = 0; i < coefficients.size(); ++i) sum += coefficients[i] * basis[i](q);
    return sum;
  }
};

/// Replaces `best` if `other` has the lower BIC.
void keep_better(Expansion& best, Expansion other);

/// The rows of S up to q = `reach`, as data for weighted fits of 1/S.
class SmallWavenumbers {
 public:
  SmallWavenumbers(const RadialTable& table, double length, double reach);

  [[nodiscard]] bool empty() const { return q_.empty(); }
  [[nodiscard]] double first() const { return q_.front(); }
  [[nodiscard]] double last() const { return q_.back(); }
  [[nodiscard]] double parameter_cost() const { return std::log(static_cast<double>(q_.size())); }

  /// The best by BIC of the leading parts of `basis` that have `least` functions or more.
  [[nodiscard]] Expansion fit(std::vector<RadialFunction> basis, std::size_t least) const;

 private:
  [[nodiscard]] Expansion fit_all(const std::vector<RadialFunction>& basis) const;

  std::vector<double> q_;
  std::vector<double> inverse_;
  std::vector<double> weight_;
};

/// Even powers only, as for a potential that falls faster than any power.
Expansion fit_analytic(const SmallWavenumbers& data);

/// The best of `fit` over exponents from `lowest` to the last round value. Round values are
/// preferred: any other costs a parameter.
Expansion fit_power(const SmallWavenumbers& data, const std::function<Expansion(double)>& fit,
                    std::span<const double> round_values, double lowest);

/// 1/S = A (q² + κ²)^(-α/2) + ..., where the first term must carry most of it at the smallest q.
Expansion fit_singular(const SmallWavenumbers& data, double alpha, double screening, bool forced);

/// The same at the best κ and the best of `alphas`.
Expansion fit_screened(const SmallWavenumbers& data, const std::vector<double>& alphas,
                       bool forced);

/// Even powers and q^ζ, which has a factor ln q if ζ is even.
Expansion fit_nonanalytic(const SmallWavenumbers& data, double zeta);

bool is_even(double zeta);

}  // namespace pairinv
