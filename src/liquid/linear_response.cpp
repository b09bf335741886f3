#include "liquid/linear_response.h"

#include "model/ewald.h"

namespace pairinv {
namespace {

/// δβv on the cells for a unit change of each coordinate.
Matrix coordinate_shapes(const Analysis& analysis, const ChannelGrid& grid, int dimension) {
  const Vector& r = analysis.transform->centres();
  const Index first = grid.first_cell();
  Matrix shapes = Matrix::Zero(r.size(), grid.size());
  shapes.block(first, 0, grid.nodes(), grid.nodes()).setIdentity();
  // A core that grows by δ empties the part δ/width of the contact cell.
  shapes(first, grid.core_index()) =
      grid.core_unit() / (analysis.edges[first + 1] - analysis.edges[first]);
  if (analysis.hyperuniform()) {
    const LongRangeTail tail(dimension, analysis.tail.alpha);
    const auto value = [&](double at) { return tail.value(at / grid.length()); };
    shapes.col(grid.amplitude_index()) = r.unaryExpr(value).array() - value(r[r.size() - 1]);
  }
  return shapes;
}

/// Rows run over the cells of each channel in turn, and are not in the coordinates of the space.
struct CellResponse {
  Matrix potential;  ///< δβv
  Matrix total;      ///< δh
  Matrix indirect;   ///< δγ, if it is wanted
};

/// In u = δh √(volume/g₂) the operator is 1 + a symmetric matrix.
CellResponse solve_for_cells(const ChannelTheory& theory, const PotentialGrid& grids, int dimension,
                             bool with_indirect) {
  const ChannelSpace& space = *theory.space;
  const Index cells = theory.g2.rows();
  Matrix shapes = Matrix::Zero(theory.g2.size(), grids.size());
  for (const int c : grids.fitted())
    shapes(Eigen::seqN(c * cells, cells), grids.range(c)) =
        coordinate_shapes(theory.parts[c], grids[c], dimension);

  const SparseMatrix root = space.root_of_product(theory.g2);
  Matrix coupling;
  Matrix system;
  // HNC can be unstable about a structure that it does not describe; weaken the peaks until not.
  const double weakening = theory.parts.size() == 1 ? 0.97 : 0.9;
  for (int attempt = 0; attempt < 60; ++attempt) {
    coupling = space.convolution(
        theory.structure,
        [&](double s) {
          const double kernel = 1 / square(std::max(s, 1e-5)) - 1;
          return std::sqrt(1 + std::max(kernel, std::pow(weakening, attempt) * kernel));
        },
        cells);
    system = product(root, product(root, coupling).transpose());
    system.diagonal().array() += 1 - 1e-3;
    if (cholesky(system)) break;
  }
  system.diagonal().array() += 1e-3;

  const Vector scales = space.scales().transpose().replicate(cells, 1).reshaped();
  const Vector volumes = space.transform().volumes().replicate(theory.g2.cols(), 1);
  const Matrix total = -product(
      root,
      solve_symmetric(system, product(root, scales.cwiseProduct(volumes).asDiagonal() * shapes)));
  return {shapes, scales.cwiseInverse().asDiagonal() * total,
          with_indirect ? Matrix(-(scales.cwiseProduct(volumes).cwiseInverse().asDiagonal() *
                                   product(coupling, total)))
                        : Matrix()};
}

/// The means over the bins of a function on the cells.
Matrix bins_from_cells(const Analysis& analysis, const MeasurementPlan& plan, int dimension) {
  const std::vector<double> centres = to_std(analysis.transform->centres());
  const double core = analysis.short_distance.hard_core;
  Matrix from_cells = Matrix::Zero(plan.bins, std::ssize(centres));
  for (int bin = 0; bin < plan.bins; ++bin) {
    const double inner = bin * plan.bin_width;
    const double outer = inner + plan.bin_width;
    for (Index cell = 0; cell < from_cells.cols() && analysis.edges[cell] < outer; ++cell) {
      const double from = std::max(inner, analysis.edges[cell]);
      const double to = std::min(outer, analysis.edges[cell + 1]);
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
Vector pressure_response(const ChannelTheory& theory, const CellResponse& response,
                         const StatePoint& state) {
  const Channels& channels = theory.space->channels();
  const RadialTransform& transform = theory.space->transform();
  const Vector& r = transform.centres();
  const Index cells = r.size();
  Vector sum = Vector::Zero(response.total.cols());
  for (int c = 0; c < channels.size(); ++c) {
    const Vector g2 = theory.g2.col(c);
    const Vector indirect = g2 - theory.parts[c].direct_correlation;
    for (Index i = 1; i + 1 < cells; ++i) {
      const double lever = channels.is_radial(c) ? r[i] / (r[i + 1] - r[i - 1]) : 0;
      const double bend = g2[i] * lever * (indirect[i + 1] - indirect[i - 1]);
      sum += channels.weight(state.dimension, c) * transform.volumes()[i] *
             ((state.dimension * g2[i] + bend) * response.potential.row(c * cells + i) +
              (lever * (g2[i + 1] - g2[i - 1]) - bend) * response.indirect.row(c * cells + i));
    }
  }
  return square(state.density) * state.thermal_energy / (2 * state.dimension) * sum;
}

/// The rms error of ln g₂ over the first shells, if g₂ comes from S. A basis that followed such
/// ripples would fill with cosines.
double derivation_error(const Analysis& analysis) {
  const RadialTable& g2 = analysis.target.g2;
  double squares = 0;
  double count = 0;
  for (std::size_t i = 0; g2.derived && i < g2.x.size() && g2.x[i] < 2.5 * analysis.length(); ++i) {
    if (g2.y[i] < 0.5) continue;
    squares += square(g2.error[i] / g2.y[i]);
    ++count;
  }
  return std::sqrt(squares / std::max(count, 1.0));
}

}  // namespace

Matrix hnc_response(const ChannelTheory& theory, const PotentialGrid& grids,
                    const Comparison& comparison) {
  const MeasurementPlan& plan = comparison.plan;
  const Channels& channels = plan.channels;
  const StatePoint& state = comparison.state;
  const Index cells = theory.g2.rows();
  const CellResponse response =
      solve_for_cells(theory, grids, state.dimension, comparison.rows.has_pressure());

  Matrix columns = Matrix::Zero(plan.rows(), grids.size());
  for (int c = 0; c < channels.size(); ++c) {
    const Analysis& part = theory.parts[c];
    const Matrix total = response.total.middleRows(c * cells, cells);
    columns.middleRows(plan.bin_row(0, c), plan.bins) =
        product(bins_from_cells(part, plan, state.dimension), total);
    columns.middleRows(plan.shell_row(0, c), plan.shells.size()) =
        state.density *
        product(shell_transforms(state.dimension, part.edges, to_vector(plan.shells.wavenumbers),
                                 channels.harmonic_of(c).order),
                total);
    // Over the few directions of a shell, a harmonic does not average to zero.
    const int radial = channels.channel(channels.pair_of(c));
    for (int shell = 0; c != radial && shell < plan.shells.size(); ++shell)
      columns.row(plan.shell_row(shell, radial)) +=
          comparison.angles.means(shell)[c - radial] * columns.row(plan.shell_row(shell, c));
  }
  if (comparison.rows.has_pressure())
    columns.row(plan.pressure_row()) = pressure_response(theory, response, state);
  return product(comparison.rows.map, columns);
}

Goal pointwise_goal(const ChannelGrid& grid, const Vector& wanted, double tolerance) {
  const Vector weights = grid.visibility() / tolerance;
  return {weights.asDiagonal(), weights.cwiseProduct(wanted)};
}

Quadratic hnc_goal(const ChannelTheory& theory, const PotentialGrid& grids, const Residuals& rows,
                   const Matrix& response, const Potentials& bases) {
  const double tolerance = std::max(0.02, derivation_error(theory.parts.front()));
  Vector weights = (2 * tolerance * rows.level.array().max(1)).square().inverse();
  if (rows.has_pressure()) weights.tail(1).setZero();
  Quadratic chi2{weighted_gram(response, weights), Vector::Zero(grids.size()),
                 Vector(grids.size())};

  for (const int c : grids.fitted()) {
    const Analysis& analysis = theory.parts[c];
    const ChannelGrid& grid = grids[c];
    const double contact =
        std::max(analysis.short_distance.hard_core, analysis.short_distance.wall);
    chi2.centre(grids.range(c))
        << analysis.hnc_potential.segment(grid.first_cell(), grid.nodes()).cwiseMin(30),
        bases[c].find(Form::hard_core) != nullptr ? contact / grid.core_unit() : 0,
        analysis.hyperuniform()
            ? analysis.tail.amplitude * grid.thermal_energy() / grid.amplitude_unit()
            : 0;
    Vector stiffness = (grid.visibility() / tolerance).cwiseAbs2();
    stiffness.tail(2).array() += 1e8;  // theory fixes the core and the long-ranged amplitude
    chi2.curvature.diagonal()(grids.range(c)) += stiffness;
  }
  return chi2;
}

}  // namespace pairinv
