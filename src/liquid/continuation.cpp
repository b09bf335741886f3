#include "liquid/continuation.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "data/fourier.h"
#include "liquid/cells.h"

namespace pairinv {
namespace {

/// A plain transform serves if noise and truncation move S by less than this.
constexpr double settled_uncertainty = 2e-3;
/// S is derived up to this, in inverse structure lengths: past the fourth peak of a liquid.
constexpr double derived_wavenumber_range = 30;
constexpr Index derived_wavenumbers = 600;
/// In structure lengths: c is negligible beyond, and the outer g₂ would add only noise.
constexpr double continued_from = 5.5;
/// Many channels get wider cells, to keep their number near this.
constexpr double affordable_unknowns = 700;
/// A fine grid in k resolves the main peak of S.
constexpr double continuation_oversampling = 8;
/// An abrupt end would ring, so the ridge is least_ridge × (1 + (r / ridge_onset)^ridge_power),
/// with r in structure lengths: it reaches 1 at 4.5.
constexpr double least_ridge = 1e-4;
constexpr double ridge_onset = 1.8;
constexpr double ridge_power = 10;
/// The plateau of a finite target depends on the S(0) that is being found.
constexpr int plateau_passes = 4;
/// A deeper plateau belongs to no homogeneous fluid, and would feed on itself.
constexpr double deepest_plateau = 0.1;
/// Newton's method ends once its decrement per particle is this small.
constexpr double newton_decrement = 1e-10;
constexpr int most_newton_steps = 80;
constexpr int most_halvings = 40;
/// Each of its steps is solved to this share.
constexpr double conjugate_tolerance = 0.01;
constexpr int most_conjugate_steps = 500;
/// The preconditioner does not undo an S² below a typical ridge, nor more than a usual peak of S.
constexpr double undone_ridge = 0.01;
constexpr double least_undoing_factor = 0.3;

RadialTable derived_table(const Vector& wavenumbers, const Vector& values) {
  return {to_std(wavenumbers), to_std(values), {}, false, true};
}

struct Continuation {
  std::vector<double> edges;
  Matrix direct_correlation;  ///< by cell, in coordinates
  Vector wavenumbers;
  Matrix partials;
};

Matrix far_part(const ReferenceStructure& reference, const ChannelSpace& space) {
  return reference.screening().far(space.transform().wavenumbers()) * space.scales().asDiagonal();
}

Continuation continue_by_entropy(const ReferenceStructure& reference) {
  const RadialTable overall = reference.overall().g2;
  const Channels& channels = reference.channels;
  const StatePoint& state = reference.state;
  const double length = reference.length();
  double range = continued_from * length;
  for (const ChannelStructure& part : reference.parts)
    range = std::min(range, part.target.g2.x.back());
  const double widest =
      std::min(range * channels.size() / affordable_unknowns, widest_cell * length);
  std::vector<double> edges =
      cell_edges(overall, reference.short_distance, reference.cores(), range, widest);
  edges.pop_back();  // it lies beyond the data
  const ChannelSpace space(channels, state, edges, derived_wavenumber_range / length,
                           continuation_oversampling);
  const Vector ridge =
      least_ridge *
      (1 + (space.transform().centres().array() / (ridge_onset * length)).pow(ridge_power));
  const int particles = reference.parts[0].target.particles;
  std::vector<double> deficits(channels.pairs());
  const Matrix far = far_part(reference, space);
  Matrix c;
  Matrix partials;
  for (int pass = 0; pass < (particles > 0 ? plateau_passes : 1); ++pass) {
    c = direct_correlation_from(space, space.to_coordinates(reference.g2_on(edges, deficits)), far,
                                ridge, state.density, c);
    partials = space.to_partials(space.apply(state.density * (space.forward(c) - far),
                                             [](double x) { return 1 / (1 - x); }));
    for (int pair = 0; pair < channels.pairs(); ++pair)
      deficits[pair] = std::clamp(channels.deficit(pair, partials(0, channels.channel(pair))),
                                  -deepest_plateau * particles, deepest_plateau * particles);
  }
  return {edges, c, space.transform().wavenumbers(), partials};
}

/// By conjugate gradients, because the Hessian of twelve species would fill gigabytes. It is
/// X → S X̃ S in k, but for the ridge and the finite range, so X → S⁻¹ X̃ S⁻¹ nearly undoes it.
Matrix newton_step(const ChannelSpace& space, const Matrix& waves, const Vector& stiffness,
                   const Matrix& gradient) {
  const Index cells = gradient.rows();
  const Vector volumes = space.transform().volumes().head(cells);
  const auto convolved = [&](const std::vector<Matrix>& sides, const Matrix& x) -> Matrix {
    const Matrix transformed = space.forward(x);
    return space.inverse(space.between(sides, transformed) - transformed).topRows(cells);
  };
  const std::vector<Matrix> structure = space.matrices(waves, [](double x) { return 1 / (1 - x); });
  const std::vector<Matrix> inverse = space.matrices(waves, [](double x) {
    return std::clamp(1 - x, least_undoing_factor, 1 / std::sqrt(undone_ridge));
  });
  const auto precondition = [&](const Matrix& residual) -> Matrix {
    const Matrix x = volumes.cwiseInverse().asDiagonal() * residual;
    return x + convolved(inverse, x);
  };

  Matrix step = Matrix::Zero(cells, gradient.cols());
  Matrix residual = -gradient;
  Matrix direction = precondition(residual);
  double size = residual.cwiseProduct(direction).sum();
  const double goal = square(conjugate_tolerance) * size;
  for (int iteration = 0; iteration < most_conjugate_steps && size > goal; ++iteration) {
    const Matrix image = volumes.asDiagonal() *
                         (stiffness.asDiagonal() * direction + convolved(structure, direction));
    const double curvature = direction.cwiseProduct(image).sum();
    if (!(curvature > 0)) break;
    step += size / curvature * direction;
    residual -= size / curvature * image;
    const Matrix next = precondition(residual);
    const double before = std::exchange(size, residual.cwiseProduct(next).sum());
    direction = next + size / before * direction;
  }
  return step;
}

}  // namespace

// Minimises the convex ∫ tr[-ln(1 - ρc̃)/ρ² - c̃/ρ] dk/(2π)^d - ∫ h c dr, whose gradient is the
// Ornstein-Zernike h less the given one.
Matrix direct_correlation_from(const ChannelSpace& space, const Matrix& h, const Matrix& far,
                               const Vector& ridge, double density, Matrix start) {
  const Vector stiffness = 1 + ridge.array();
  const Index cells = h.rows();
  const Vector volumes = space.transform().volumes().head(cells);
  const auto functional = [&](const Matrix& c) {
    const Matrix waves = space.forward(c);
    const Matrix terms = space.apply(density * (waves - far),
                                     [](double x) { return -std::log(1 - x) - x - x * x / 2; });
    const Vector& measure = space.transform().measure();
    return measure.dot(terms * space.identity().transpose()) / square(density) -
           measure.dot(waves.cwiseProduct(far).rowwise().sum()) +
           (volumes.asDiagonal() * c).cwiseProduct(stiffness.asDiagonal() * c / 2 - h).sum();
  };
  Matrix c = start.size() > 0 ? std::move(start) : Matrix::Zero(cells, h.cols());
  for (int iteration = 0; iteration < most_newton_steps; ++iteration) {
    const Matrix waves = density * (space.forward(c) - far);
    const Matrix indirect =
        space.inverse(space.apply(waves, [](double x) { return x * x / (1 - x); }) - density * far)
            .topRows(cells) /
        density;
    const Matrix gradient = volumes.asDiagonal() * (indirect + stiffness.asDiagonal() * c - h);
    Matrix step = newton_step(space, waves, stiffness, gradient);
    if (-step.cwiseProduct(gradient).sum() * density < newton_decrement) break;
    const double before = functional(c);
    // Beyond the states with S > 0 the functional is not a number.
    for (int cut = 0; cut < most_halvings && !(functional(c + step) < before); ++cut) step /= 2;
    c += step;
  }
  return c;
}

void derive_structure_factors(ReferenceStructure& reference) {
  const Vector k = (Vector::LinSpaced(derived_wavenumbers, 1, derived_wavenumbers).array() - 0.5) *
                   derived_wavenumber_range / derived_wavenumbers / reference.length();
  bool has_settled = reference.charges.empty();
  for (int pair = 0; has_settled && pair < reference.channels.pairs(); ++pair) {
    Target& target = reference.parts[reference.channels.channel(pair)].target;
    const TransformedTable plain = transform_pair_correlation(target.g2, reference.state, k);
    has_settled = !(plain.uncertainty.maxCoeff() > settled_uncertainty);
    target.structure_factor = derived_table(k, plain.values);
  }
  if (has_settled) return;
  for (ChannelStructure& part : reference.parts) part.target.structure_factor = {};
  const Continuation found = continue_by_entropy(reference);
  for (int c = 0; c < reference.channels.size(); ++c)
    reference.parts[c].target.structure_factor =
        derived_table(found.wavenumbers, found.partials.col(c));
}

Matrix continued_structure(const ReferenceStructure& reference) {
  const Continuation found = continue_by_entropy(reference);
  const ChannelSpace& space = *reference.space;
  const Matrix waves = space.forward(found.edges, found.direct_correlation);
  return space.apply(reference.state.density * (waves - far_part(reference, space)),
                     [](double x) { return 1 / std::max(1 - x, least_inverse_structure); });
}

}  // namespace pairinv
