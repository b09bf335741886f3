// g₂(r) or S(k) at ascending arguments.

#pragma once

#include <vector>

#include "core/geometry.h"
#include "core/interpolation.h"

namespace pairinv {

struct RadialTable {
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> error;         ///< empty when unknown
  bool averaged = false;             ///< rows are means over bins or shells, not values at points
  bool derived = false;              ///< made by transform from the other function
  bool is_sampling_guessed = false;  ///< neither the input nor the file's format gave `averaged`

  [[nodiscard]] bool empty() const { return x.empty(); }
  [[nodiscard]] bool given() const { return !x.empty() && !derived; }
  [[nodiscard]] double spacing() const;
  [[nodiscard]] double error_at(double at) const;

  void fields(auto&& field) {
    field("x", x);
    field("y", y);
    field("error", error);
    field("averaged", averaged);
    field("derived", derived);
  }
};

/// Whether the arguments are the centres of equal bins that start at a multiple of their width.
bool is_histogram_grid(const std::vector<double>& x);

/// Averages a g₂ table over other bins, with weight r^(d-1). A histogram is interpolated through
/// its running integral, so bins made of whole rows come out exactly.
class ShellAverager {
 public:
  /// `limit` is the value at infinity: 0 for a harmonic.
  ShellAverager(const RadialTable& table, int dimension, double limit = 1);

  [[nodiscard]] double begin() const { return begin_; }
  [[nodiscard]] double end() const { return end_; }
  /// Before the table its first value holds; after it, the limit.
  [[nodiscard]] double mean(double inner, double outer) const;
  /// The squared error of that mean; 0 when the table has no errors.
  [[nodiscard]] double variance(double inner, double outer) const;

 private:
  RadialTable table_;
  int dimension_;
  double limit_;
  double spacing_;
  double begin_;
  double end_;
  RadialFunction curve_;
};

}  // namespace pairinv
