// Fourier transforms of functions of r: h̃(k) = ∫ h(r) exp(-ik·r) dr.

#pragma once

#include <vector>

#include "core/linear_algebra.h"

namespace pairinv {

/// ∫ exp(-ik·r) over a ball.
double ball_transform(int dimension, double radius, double k);

/// The transforms of the shells between `edges`: a row a wavenumber, a column a shell. A shell
/// times a harmonic of even `order` transforms to this times the same harmonic.
Matrix shell_transforms(int dimension, const std::vector<double>& edges, const Vector& wavenumbers,
                        int order = 0);

/// The map from means of a smooth h over equal bins from r = 0 to h̃ at `wavenumbers`. It tapers h
/// to zero from the fraction `taper_from` of the range, and undoes the smoothing by the bins.
Matrix binned_transform(int dimension, double width, int bins, const Vector& wavenumbers,
                        double taper_from);

/// The Fourier pair of radial functions, between means over cells in r and points in k. Cells may
/// be uneven and the dimension even, so the transforms are matrices and not FFTs.
class RadialTransform {
 public:
  /// The wavenumbers are midpoints up to `largest_wavenumber`, fine enough for functions that
  /// extend `oversampling` times as far as the cells.
  RadialTransform(int dimension, std::vector<double> edges, double largest_wavenumber,
                  double oversampling = 2, int order = 0);

  [[nodiscard]] const Vector& centres() const { return centres_; }
  [[nodiscard]] const Vector& volumes() const { return volumes_; }
  [[nodiscard]] const Vector& wavenumbers() const { return wavenumbers_; }
  /// d^dk / (2π)^d at each wavenumber.
  [[nodiscard]] const Vector& measure() const { return measure_; }

  /// A row a wavenumber, a column a cell.
  [[nodiscard]] const Matrix& matrix() const { return matrix_; }

  [[nodiscard]] Vector forward(const Vector& cells) const;
  [[nodiscard]] Vector inverse(const Vector& transform) const;

 private:
  Vector centres_;
  Vector volumes_;
  Vector wavenumbers_;
  Vector measure_;
  Matrix matrix_;
};

std::vector<double> uniform_edges(double width, int cells);

}  // namespace pairinv
