#include "basis/hnc_fit.h"

#include <algorithm>
#include <cmath>
#include "posterior/bonded_prior.h"

namespace pairinv {
namespace {

/// In kT: HNC is seldom better than this, so a closer fit would only add terms.
constexpr double hnc_tolerance = 0.02;
/// The structure may be off by this many times that.
constexpr double structure_allowance = 2;
/// In kT: where g₂ vanishes the HNC potential says only that v is high.
constexpr double highest_hnc_energy = 30;
/// Theory fixes the core and the long-ranged amplitude.
constexpr double fixing_stiffness = 1e8;
/// Of the usual one. It only keeps the curvature positive where an experiment has no pairs.
constexpr double unseen_stiffness = 1e-6;
/// The error of a derived g₂ is judged over two shells, in structure lengths, where it is above
/// this.
constexpr double judged_range = 2.5;
constexpr double judged_g2 = 0.5;

/// The rms error of ln g₂ over the first shells, if g₂ comes from S. A basis that followed such
/// ripples would fill with cosines.
double derivation_error(const ChannelStructure& part) {
  const RadialTable& g2 = part.target.g2;
  double squares = 0;
  double count = 0;
  for (std::size_t i = 0; g2.derived && i < g2.x.size() && g2.x[i] < judged_range * part.length();
       ++i) {
    if (g2.y[i] < judged_g2) continue;
    squares += square(g2.error[i] / g2.y[i]);
    ++count;
  }
  return std::sqrt(squares / std::max(count, 1.0));
}

Vector theory_energies(const ChannelStructure& part) {
  return part.hnc_potential + part.bridge.col(0);
}

/// The potential of the frames on the cells. Inside its first knot it goes on as that of HNC does.
Vector frame_energies(const ReferenceStructure& reference, const ChannelStructure& part) {
  const RadialTable& table = part.target.frame_potential;
  const Vector& r = reference.centres();
  Vector energies = r.unaryExpr(smooth_interpolant(table.x, table.y));
  const Index inside = (r.array() < table.x.front()).count();
  energies.head(inside) =
      part.hnc_potential.head(inside).array() + energies[inside] - part.hnc_potential[inside];
  return energies;
}

double start_tolerance(const ReferenceStructure& reference) {
  const std::optional<FrameStart> frames = judge_frames(reference);
  return std::max({hnc_tolerance, derivation_error(reference.parts.front()),
                   frames && frames->beats_hnc() ? frames->error : 0});
}

}  // namespace

std::optional<FrameStart> judge_frames(const ReferenceStructure& reference) {
  const TailKind tail = reference.tail.kind;
  if (reference.parts[0].target.frame_potential.empty() || !reference.cores().empty() ||
      (tail != TailKind::fast && tail != TailKind::inverse_power))
    return std::nullopt;
  constexpr double common_g2 = 0.1;
  const Vector& r = reference.centres();
  std::vector<double> errors;
  std::vector<double> gaps;
  for (int c = 0; c < reference.channels.size(); ++c) {
    const ChannelStructure& part = reference.parts[c];
    const RadialTable& table = part.target.frame_potential;
    const Vector energies = frame_energies(reference, part);
    for (Index i = 0; i < r.size() && r[i] < table.x.back(); ++i) {
      if (reference.g2(i, c) < common_g2) continue;
      errors.push_back(table.error_at(r[i]));
      gaps.push_back(energies[i] - part.hnc_potential[i] - part.bridge(i, 0));
    }
  }
  const double root = std::sqrt(std::max<double>(std::ssize(gaps), 1));
  return FrameStart{to_vector(errors).norm() / root, to_vector(gaps).norm() / root};
}

Matrix changes_on_cells(const PotentialGrid& grids, const Views& views,
                        const ReferenceStructure& reference) {
  const Matrix& g2 = reference.g2;
  Matrix changes = Matrix::Zero(g2.size(), grids.size());
  for (const auto& [c, view] : views) {
    if (!view.is_bonded())
      changes(Eigen::seqN(view.channel * g2.rows(), g2.rows()), grids.range(c)) =
          grids[c].onto_cells(view);
  }
  return changes;
}

Vector visibility_in(const PotentialGrid& grids, const Views& views) {
  Vector visibility = Vector::Zero(grids.size());
  for (const auto& [c, view] : views) visibility(grids.range(c)) = grids[c].visibility(view);
  return visibility;
}

Pointwise hnc_pointwise(const PotentialGrid& grids, const Views& views, const Potentials& bases) {
  const ReferenceStructure& reference = *views.begin()->second.reference;
  const std::optional<FrameStart> frames = judge_frames(reference);
  const bool from_frames = frames && frames->beats_hnc();
  const double tolerance = start_tolerance(reference);
  Pointwise chi2{Vector::Zero(grids.size()), Vector::Zero(grids.size())};
  for (const auto& [c, view] : views) {
    const ChannelGrid& grid = grids[c];
    if (view.is_bonded()) {
      chi2.precision(grids.range(c)) = (grid.visibility(view) / tolerance).cwiseAbs2();
      chi2.centre(grids.range(c)) = inverted_profile(grid, view);
      continue;
    }
    const ChannelStructure& part = view.part();
    const double energy = reference.state.thermal_energy;
    // Within its contact an experiment knows nothing, and must not blur the cell beside it.
    Vector hnc = (from_frames ? frame_energies(reference, part) : theory_energies(part))
                     .cwiseMin(highest_hnc_energy);
    const Index empty = (reference.centres().array() < part.contact()).count();
    hnc.head(empty).setConstant(hnc[empty]);
    Vector stiffness = (grid.visibility(view) / tolerance).cwiseAbs2();
    stiffness.head((grid.radii().array() < part.contact()).count()) *= unseen_stiffness;
    stiffness.tail(2).array() += fixing_stiffness;
    chi2.precision(grids.range(c)) = stiffness;
    chi2.centre(grids.range(c)) << grid.from_cells(view, hnc) * energy / grid.thermal_energy(),
        bases[c].find(Form::hard_core) != nullptr ? part.contact() / grid.core_unit() : 0,
        part.hyperuniform() ? part.tail.amplitude * energy / grid.amplitude_unit() : 0;
  }
  return chi2;
}

Matrix bridge_errors(const ChannelGrid& grid, const ChannelView& view) {
  if (view.is_bonded()) return Matrix::Zero(grid.size(), 0);
  const std::optional<FrameStart> frames = judge_frames(*view.reference);
  const Matrix& bridge = view.part().bridge;
  Matrix errors = Matrix::Zero(grid.size(), frames && frames->beats_hnc() ? 0 : bridge.cols() - 1);
  for (Index j = 0; j < errors.cols(); ++j)
    errors.col(j).head(grid.nodes()) = grid.from_cells(view, bridge.col(j + 1)) *
                                       view.reference->state.thermal_energy / grid.thermal_energy();
  return errors;
}

Quadratic hnc_quadratic(const PotentialGrid& grids, const Views& views, const Residuals& rows,
                        const Matrix& jacobian, const Potentials& bases) {
  const double tolerance = start_tolerance(*views.begin()->second.reference);
  Vector weights = (structure_allowance * tolerance * rows.level.array().max(1)).square().inverse();
  weights(rows.scalars).setZero();
  const Pointwise points = hnc_pointwise(grids, views, bases);
  Quadratic chi2{weighted_gram(jacobian, weights), Vector::Zero(grids.size()), points.centre};
  return chi2 += points;
}

}  // namespace pairinv
