#include "measure/angular_shells.h"

#include "core/lattice.h"

namespace pairinv {
AngularShells::AngularShells(const StatePoint& state, const MeasurementPlan& plan)
    : state_(state), plan_(plan) {
  // A combination is resolved if it has this share of its mean square over all directions.
  constexpr double least_share = 0.1;
  const Index count = plan.channels.harmonic_count();
  std::vector<Matrix> grams(plan.shells.size(), Matrix::Constant(count, count, count == 1 ? 1 : 0));
  if (count > 1) {
    for_each_mode([&](int shell, const Vector3&, const Vector& values) {
      grams[shell] += 2 / plan.shells.counts[shell] * values * values.transpose();
    });
  }
  Vector sizes(count);
  for (Index h = 0; h < count; ++h)
    sizes[h] = std::sqrt(plan.channels.harmonics[h].mean_square(state.dimension));
  const auto unscale = sizes.cwiseInverse().asDiagonal();

  for (const Matrix& gram : grams) {
    const Vector mean = gram.col(0);
    const Eigensystem modes = eigensystem(unscale * (gram - mean * mean.transpose()) * unscale);
    const Index kept = (modes.values.array() > least_share).count();
    const Matrix vectors = modes.vectors.rightCols(kept).rowwise().reverse().transpose();
    const Vector shares = modes.values.tail(kept).reverse();
    const Matrix first = Vector::Unit(count, 0).transpose();
    means_.push_back(mean);
    resolved_.push_back(
        stack(first, shares.cwiseSqrt().asDiagonal() * vectors * sizes.asDiagonal()));
    const Matrix centring = Matrix::Identity(count, count) - product(mean, first);
    solvers_.emplace_back(
        product(weighted_gram(vectors * unscale, shares.cwiseInverse()), centring));
    solvers_.back().row(0) = first;
  }
}

void AngularShells::for_each_mode(
    const std::function<void(int, const Vector3&, const Vector&)>& visit) const {
  for_each_lattice_vector(
      cube_limits(state_.dimension, plan_.shells.largest_index()),
      [&](const std::array<int, 3>& n) {
        const int shell = plan_.shells.find(n);
        if (shell < 0 || n < std::array{0, 0, 0}) return;
        const Vector3 k = state_.smallest_wavenumber() * Vector3(n[0], n[1], n[2]);
        visit(shell, k,
              harmonic_values(state_.dimension, plan_.channels.harmonics, {k.normalized()})
                  .transpose());
      });
}

Vector AngularShells::coefficients(int shell, const Vector& sums) const {
  return solvers_[shell] * sums / plan_.shells.counts[shell];
}

Matrix AngularShells::project(const std::function<double(const Vector3&)>& function) const {
  Matrix sums = Matrix::Zero(plan_.shells.size(), plan_.channels.harmonic_count());
  for_each_mode([&](int shell, const Vector3& k, const Vector& values) {
    sums.row(shell) += 2 * function(k) * values;
  });
  for (int shell = 0; shell < sums.rows(); ++shell)
    sums.row(shell) = coefficients(shell, sums.row(shell));
  return sums;
}

}  // namespace pairinv
