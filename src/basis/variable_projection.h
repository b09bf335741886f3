// The least-squares problem in the shape parameters, with the amplitudes projected out.

#pragma once

#include <vector>

#include "posterior/parameters.h"

namespace pairinv {

class VariableProjection {
 public:
  VariableProjection(const ChannelGrid& grid, const Goal& goal, Potential start,
                     const ParameterPrior& prior);

  [[nodiscard]] const Potential& potential() const { return potential_; }
  [[nodiscard]] Index rows() const { return design_.rows() + usual_.size(); }

  [[nodiscard]] Vector scaled_shapes() const;

  Vector residuals(const Vector& scaled);

  /// Kaufman's approximation, which is exact in the gradient.
  Matrix jacobian(const Vector& scaled);

  /// With the amplitudes that the potential holds.
  [[nodiscard]] Vector current_residuals() const;

 private:
  [[nodiscard]] Vector wanted() const;

  /// The term's profile, with a free amplitude rescaled so that the term keeps its size.
  [[nodiscard]] Vector contribution(std::size_t term) const;

  void tabulate(std::size_t term);

  /// An amplitude that leaves its bounds is held there, and the rest are solved for again.
  void solve_amplitudes();

  const ChannelGrid& grid_;
  const Goal& goal_;
  Potential potential_;
  std::vector<ParameterIndex> amplitudes_;
  std::vector<ParameterIndex> shapes_;
  Vector usual_;  ///< the prior of the shapes
  Vector stiffness_;
  Matrix design_;  ///< a column an amplitude, at unit size; penalty rows below the goal's
  Vector sizes_;
  Matrix held_;  ///< a column a term: the part with fixed amplitudes
  std::vector<Index> open_;
};

}  // namespace pairinv
