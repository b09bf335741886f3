#include "liquid/linear_response.h"

#include <algorithm>
#include <cmath>

#include "core/radial_transform.h"
#include "liquid/hnc.h"

namespace pairinv {
namespace {

/// HNC can be unstable about a structure that it does not describe. Then the peaks of S are
/// weakened by this factor, again and again, until the least eigenvalue is above the margin.
constexpr double peak_weakening = 0.95;
constexpr int most_weakenings = 100;
constexpr double stability_margin = 1e-3;
/// Keeps 1/S² within what double precision can solve.
constexpr double least_responding_structure = 1e-5;

/// Rows run over the cells of each channel in turn, and are not in the coordinates of the space.
struct CellResponse {
  const Matrix& potential;  ///< δβv
  Matrix total;             ///< δh
  Matrix indirect;          ///< δγ, if it is wanted
};

/// In u = δh √(volume/g₂) the operator is 1 + a symmetric matrix.
CellResponse solve_for_cells(const ReferenceStructure& reference, const Matrix& changes,
                             bool with_indirect) {
  const ChannelSpace& space = *reference.space;
  const Index cells = reference.g2.rows();
  const SparseMatrix root = space.root_of_product(reference.g2);
  Matrix coupling;
  Matrix system;
  for (int attempt = 0; attempt < most_weakenings; ++attempt) {
    coupling = space.convolution(
        reference.structure,
        [&](double s) {
          const double kernel = 1 / square(std::max(s, least_responding_structure)) - 1;
          return std::sqrt(1 + std::max(kernel, std::pow(peak_weakening, attempt) * kernel));
        },
        cells);
    system = product(root, product(root, coupling).transpose());
    system.diagonal().array() += 1 - stability_margin;
    if (cholesky(system)) break;
  }
  system.diagonal().array() += stability_margin;
  const Vector scales = space.scales().transpose().replicate(cells, 1).reshaped();
  const Vector volumes = space.transform().volumes().replicate(reference.g2.cols(), 1);
  const Matrix total = -product(
      root,
      solve_symmetric(system, product(root, scales.cwiseProduct(volumes).asDiagonal() * changes)));
  return {changes, scales.cwiseInverse().asDiagonal() * total,
          with_indirect ? Matrix(-(scales.cwiseProduct(volumes).cwiseInverse().asDiagonal() *
                                   product(coupling, total)))
                        : Matrix()};
}

/// The means over the bins of a function on the cells, which is empty inside `core`.
Matrix bins_from_cells(const ReferenceStructure& reference, double core,
                       const MeasurementPlan& plan) {
  const Vector& centres = reference.centres();
  const int dimension = reference.state.dimension;
  Matrix from_cells = Matrix::Zero(plan.bins, centres.size());
  for (int bin = 0; bin < plan.bins; ++bin) {
    const double inner = bin * plan.bin_width;
    const double outer = inner + plan.bin_width;
    for (Index cell = 0; cell < from_cells.cols() && reference.edges[cell] < outer; ++cell) {
      const double from = std::max(inner, reference.edges[cell]);
      const double to = std::min(outer, reference.edges[cell + 1]);
      if (to <= from) continue;
      const double share =
          shell_volume(dimension, from, to) / shell_volume(dimension, inner, outer);
      from_cells(bin, cell) += share;
      if (cell == 0 || cell + 1 == from_cells.cols() || centres[cell - 1] < core) continue;
      // A wide cell slopes as its neighbours do.
      const double lean =
          share * ((from + to) / 2 - centres[cell]) / (centres[cell + 1] - centres[cell - 1]);
      from_cells(bin, cell + 1) += lean;
      from_cells(bin, cell - 1) -= lean;
    }
  }
  return from_cells;
}

/// The virial in terms of e^γ, which is smooth, so that nothing large cancels in the wall:
///
///     δβp = (ρ²/2d) ∫ [g₂ (d + r γ′) δβv + r (g₂′ - g₂ γ′) δγ] dr.
///
/// The gradients of the harmonics are left to the simulations.
Vector pressure_change(const ReferenceStructure& reference, const CellResponse& response) {
  const Channels& channels = reference.channels;
  const StatePoint& state = reference.state;
  const Vector& r = reference.centres();
  const Index cells = r.size();
  Vector sum = Vector::Zero(response.total.cols());
  for (int c = 0; c < channels.size(); ++c) {
    const Vector g2 = reference.g2.col(c);
    const Vector indirect = g2 - reference.parts[c].direct_correlation;
    for (Index i = 1; i + 1 < cells; ++i) {
      const double lever = channels.is_radial(c) ? r[i] / (r[i + 1] - r[i - 1]) : 0;
      const double bend = g2[i] * lever * (indirect[i + 1] - indirect[i - 1]);
      sum += channels.weight(state.dimension, c) * reference.space->transform().volumes()[i] *
             ((state.dimension * g2[i] + bend) * response.potential.row(c * cells + i) +
              (lever * (g2[i + 1] - g2[i - 1]) - bend) * response.indirect.row(c * cells + i));
    }
  }
  return square(state.density) * state.thermal_energy / (2 * state.dimension) * sum;
}

///     δβu = (ρ/2) ∫ (g₂ δβv + βv δh) dr,     with the HNC potential for v.
Vector energy_change(const ReferenceStructure& reference, const CellResponse& response) {
  const Vector& r = reference.centres();
  const Vector& volumes = reference.space->transform().volumes();
  const Matrix long_range = reference.screening().whole(r);
  Vector sum = Vector::Zero(response.total.cols());
  for (int c = 0; c < reference.channels.size(); ++c) {
    const auto cells = Eigen::seqN(c * r.size(), r.size());
    const Vector energy =
        (r.array() < interaction_range(reference, c)).select(reference.parts[c].hnc_potential, 0) +
        long_range.col(c);
    sum +=
        reference.channels.weight(reference.state.dimension, c) *
        (response.potential(cells, every).transpose() * volumes.cwiseProduct(reference.g2.col(c)) +
         response.total(cells, every).transpose() * volumes.cwiseProduct(energy));
  }
  return reference.state.density * reference.state.thermal_energy / 2 * sum;
}

}  // namespace

Matrix hnc_jacobian(const ReferenceStructure& reference, const Comparison& comparison,
                    const Residuals& rows, const Matrix& changes) {
  const MeasurementPlan& plan = comparison.plan;
  const Channels& channels = plan.channels;
  const StatePoint& state = comparison.state;
  const Index cells = reference.g2.rows();
  const bool with_pressure = rows.needs(plan.pressure_row());
  const CellResponse response = solve_for_cells(reference, changes, with_pressure);
  Matrix columns = Matrix::Zero(plan.rows(), changes.cols());
  for (int c = 0; c < channels.size(); ++c) {
    const Matrix total = response.total.middleRows(c * cells, cells);
    columns.middleRows(plan.bin_row(0, c), plan.bins) = product(
        bins_from_cells(reference, reference.parts[c].short_distance.hard_core, plan), total);
    columns.middleRows(plan.shell_row(0, c), plan.shells.size()) =
        state.density *
        product(shell_transforms(state.dimension, reference.edges,
                                 to_vector(plan.shells.wavenumbers), channels.harmonic_of(c).order),
                total);
    // Over the few directions of a shell, a harmonic does not average to zero.
    const int radial = channels.radial_of(c);
    for (int shell = 0; c != radial && shell < plan.shells.size(); ++shell)
      columns.row(plan.shell_row(shell, radial)) +=
          comparison.angles.means(shell)[c - radial] * columns.row(plan.shell_row(shell, c));
  }
  columns.row(plan.energy_row()) = energy_change(reference, response);
  if (with_pressure) columns.row(plan.pressure_row()) = pressure_change(reference, response);
  return product(rows.map, columns);
}

}  // namespace pairinv
