#include "theory/linear_response.h"

#include "potential/ewald.h"

namespace pairinv {
namespace {

/// δβv on the cells for a unit change of each coordinate.
Matrix coordinate_shapes(const Analysis& analysis, const Profile& profile, int dimension) {
  const Vector& r = analysis.transform->centres();
  const Index first = profile.first_cell();
  Matrix shapes = Matrix::Zero(r.size(), profile.size());
  shapes.block(first, 0, profile.nodes(), profile.nodes()).setIdentity();
  // A core that grows by δ empties the part δ/width of the contact cell.
  shapes(first, profile.core_index()) =
      profile.core_unit() / (analysis.edges[first + 1] - analysis.edges[first]);
  if (analysis.hyperuniform()) {
    const LongRangeTail tail(dimension, analysis.tail.alpha);
    const auto value = [&](double at) { return tail.value(at / profile.length()); };
    shapes.col(profile.amplitude_index()) = r.unaryExpr(value).array() - value(r[r.size() - 1]);
  }
  return shapes;
}

/// δh on the cells. In u = δh √(volume/g₂) the operator is 1 + a symmetric matrix.
Matrix solve_for_cells(const Analysis& analysis, const Matrix& shapes) {
  const RadialTransform& transform = *analysis.transform;
  const Vector scale = analysis.g2.cwiseQuotient(transform.volumes()).cwiseSqrt();
  Eigen::ArrayXd kernel = analysis.structure_factor.array().max(1e-5).square().inverse() - 1;
  Matrix system;
  // HNC can be unstable about a structure that it does not describe; weaken the peaks until not.
  for (int attempt = 0; attempt < 60; ++attempt, kernel = kernel.max(0.97 * kernel)) {
    system = scale.asDiagonal() * transform.convolution(kernel) * scale.asDiagonal();
    system.diagonal().array() += 1 - 1e-3;
    if (cholesky(system)) break;
  }
  system.diagonal().array() += 1e-3;
  return -(scale.asDiagonal() *
           solve_symmetric(system, scale.cwiseProduct(transform.volumes()).asDiagonal() * shapes));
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

Matrix hnc_response(const Analysis& analysis, const Profile& profile,
                    const Comparison& comparison) {
  const MeasurementPlan& plan = comparison.plan;
  const int dimension = comparison.state.dimension;
  const std::vector<double> centres = to_std(analysis.transform->centres());
  const double core = analysis.short_distance.hard_core;

  Matrix from_cells = Matrix::Zero(plan.rows(), std::ssize(centres));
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
  from_cells.middleRows(plan.bins, plan.shells.size()) =
      comparison.state.density *
      shell_transforms(dimension, analysis.edges, to_vector(plan.shells.wavenumbers));
  return product(product(comparison.rows.map, from_cells),
                 solve_for_cells(analysis, coordinate_shapes(analysis, profile, dimension)));
}

Goal pointwise_goal(const Profile& profile, const Vector& wanted, double tolerance) {
  const Vector weights = profile.visibility() / tolerance;
  return {weights.asDiagonal(), weights.cwiseProduct(wanted)};
}

Goal hnc_goal(const Analysis& analysis, const Profile& profile, const FitRows& rows,
              const Matrix& response, bool has_core) {
  const double tolerance = std::max(0.02, derivation_error(analysis));
  Vector wanted(profile.size());
  const double contact = std::max(analysis.short_distance.hard_core, analysis.short_distance.wall);
  wanted << analysis.hnc_potential.segment(profile.first_cell(), profile.nodes()).cwiseMin(30),
      has_core ? contact / profile.core_unit() : 0,
      analysis.hyperuniform()
          ? analysis.tail.amplitude * profile.thermal_energy() / profile.amplitude_unit()
          : 0;
  const Vector weights = (2 * tolerance * rows.target.array().max(1)).square().inverse();
  Matrix curvature = weighted_gram(response, weights);
  curvature.diagonal() += (profile.visibility() / tolerance).cwiseAbs2();
  curvature(profile.core_index(), profile.core_index()) += 1e8;
  curvature(profile.amplitude_index(), profile.amplitude_index()) += 1e8;
  return Goal::quadratic(curvature, Vector::Zero(profile.size()), wanted);
}

}  // namespace pairinv
