// Functions of r or k that are matrices over the species and depend on the direction.
//
// Such a function is held as a Matrix with a row a cell or wavenumber and a column a channel, in
// coordinates in which the mean over directions of tr(F G) is the sum over channels of F_c G_c.
// Then S = 1 + ρ h̃ and Ornstein and Zernike's S = (1 - ρ c̃)⁻¹ read as they do for one species.

#pragma once

#include <map>
#include <memory>
#include "core/interpolation.h"
#include "core/radial_transform.h"
#include "model/channels.h"

namespace pairinv {

/// A c that gives S > 0 at the wavenumbers of one space need not do so at those of another. No
/// fluid has a higher peak than this bound on 1/S allows.
inline constexpr double least_inverse_structure = 1e-2;

class ChannelSpace {
 public:
  ChannelSpace(Channels channels, const StatePoint& state, const std::vector<double>& edges,
               double largest_wavenumber, double oversampling = 2);

  [[nodiscard]] const RadialTransform& transform(int channel = 0) const {
    return *transforms_.at(channels_.harmonic_of(channel).order);
  }
  [[nodiscard]] const Directions& directions() const { return directions_; }
  /// A row a direction, a column a harmonic.
  [[nodiscard]] const Matrix& harmonics() const { return harmonics_; }

  /// By channel: what turns a partial or a harmonic into its coordinate.
  [[nodiscard]] const Vector& scales() const { return scales_; }
  /// The coordinates of the unit matrix.
  [[nodiscard]] const Eigen::RowVectorXd& identity() const { return identity_; }

  /// By channel: 1 if it is radial, else 0.
  [[nodiscard]] const Vector& radial() const { return radial_; }
  /// h in coordinates, from g₂ by channel.
  [[nodiscard]] Matrix to_coordinates(const Matrix& g2) const;
  /// The Faber-Ziman partials and their harmonics, from the matrix S in coordinates.
  [[nodiscard]] Matrix to_partials(const Matrix& structure) const;

  /// `cells` may end early; the rest are zero.
  [[nodiscard]] Matrix forward(const Matrix& cells) const;
  /// Of a function on other cells than those of this space.
  [[nodiscard]] Matrix forward(const std::vector<double>& edges, const Matrix& cells) const;
  [[nodiscard]] Matrix inverse(const Matrix& waves) const;

  /// The function of a matrix, at each wavenumber and in each direction.
  [[nodiscard]] Matrix apply(const Matrix& waves, const RadialFunction& function) const;

  /// That function as matrices over the species, by wavenumber and then by direction.
  [[nodiscard]] std::vector<Matrix> matrices(const Matrix& waves,
                                             const RadialFunction& function) const;
  /// A X A, where A are such matrices and X is `waves`.
  [[nodiscard]] Matrix between(const std::vector<Matrix>& sides, const Matrix& waves) const;

  /// The symmetric matrix of X → F⁻¹ (A X̃ A - X̃), integrated over each of the first `cells`
  /// cells, where A is that function of `waves`. Its rows run over the cells of each channel in
  /// turn.
  [[nodiscard]] Matrix convolution(const Matrix& waves, const RadialFunction& function,
                                   Index cells) const;

  /// By cell, the square root of the matrix of X → g₂ X, over the volume; laid out the same way.
  /// `g2` is by channel, not in coordinates.
  [[nodiscard]] SparseMatrix root_of_product(const Matrix& g2) const;

 private:
  [[nodiscard]] Matrix matrix_at(const Matrix& waves, Index row, Index direction) const;

  /// Adds one direction's part of the coordinates of a matrix over the species.
  void add_matrix(const Matrix& value, Index row, Index direction, Matrix& waves) const;

  Channels channels_;
  int dimension_;
  std::map<int, std::shared_ptr<const RadialTransform>> transforms_;  ///< by order
  Directions directions_;
  Matrix harmonics_;
  Matrix unit_harmonics_;                    ///< scaled to a mean square of 1
  std::vector<Matrix> pairs_;                ///< orthonormal matrices over the species
  std::vector<std::array<int, 2>> species_;  ///< by pair
  Vector scales_;
  Vector radial_;
  Eigen::RowVectorXd identity_;
};

}  // namespace pairinv
