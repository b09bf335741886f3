#include "inversion/linear/probes.h"

#include <algorithm>

#include "basis/realisation.h"
#include "study/estimate.h"

namespace pairinv {
namespace {

/// A direction with less than this share of the curvature is rounding.
constexpr double least_seen_share = 1e-12;
/// Covariances are gathered along so many times as many directions as differences.
constexpr Index free_probes_factor = 2;
/// The smooth part of a column has so many degrees of freedom for each probed direction.
constexpr double smooth_freedom = 2;

/// The response of a wave grows with its S. So this is the share by which slopes at this structure
/// differ from those at the target, which the steps need.
double structure_gap(const Comparison& comparison, const Vector& mean) {
  double gap = 0;
  for (int shell = 0; shell < comparison.plan.shells.size(); ++shell) {
    const Eigen::ArrayXd found = comparison.structure_matrix(mean, shell).diagonal();
    const Eigen::ArrayXd wanted = comparison.structure_matrix(comparison.target, shell).diagonal();
    if (wanted.allFinite())
      gap = std::max(gap, ((found - wanted).abs() / found.min(wanted).max(1)).maxCoeff());
  }
  return gap;
}

}  // namespace

Perturbation as_perturbation(const ChannelGrid& grid, const Vector& change) {
  if (grid.is_bonded()) {
    const Vector& x = grid.radii();
    const Vector wider =
        Vector::LinSpaced(x.size() + 2, 2 * x[0] - x[1], x[x.size() - 1] + x[1] - x[0]);
    return {to_std(wider), to_std(grid.onto(wider) * change)};
  }
  Index count = grid.nodes();
  while (count > 0 && change[count - 1] == 0) --count;
  if (count == 0) return {};
  Perturbation perturbation{to_std(grid.radii().head(count)), to_std(change.head(count))};
  perturbation.radii.push_back(count < grid.nodes() ? grid.radii()[count] : grid.largest_cutoff());
  perturbation.values.push_back(0);
  return perturbation;
}

Matrix probed_directions(const Box& box, const Potentials& potentials, const Gram& gram,
                         Gradient gradient) {
  const PotentialGrid& grids = box.study.grids;
  // Covariances cost the same at any range. Without them a longer tail is judged by theory alone.
  const bool is_free = gradient == Gradient::fluctuation;
  const Matrix smooth = grids.join([&](int c) {
    const double reach = is_free ? grids[c].largest_cutoff() : potentials[c].cutoff;
    return is_flexible(box.study, potentials, c) ? smooth_changes(grids[c], reach)
                                                 : Matrix(grids[c].size(), 0);
  });
  const Matrix likely =
      box.visibility.cwiseSign().asDiagonal() *
      beside(listed_block(grids, unsearched_terms(box.study, potentials)).shape().columns, smooth);
  const Eigensystem modes = eigensystem(gram(likely));
  const Index seen = (modes.values.array() > least_seen_share * modes.values.sum()).count();
  const Index count = (is_free ? free_probes_factor : 1) * probe_count(box.study, potentials);
  return product(likely, modes.vectors.rightCols(std::min(count, seen)));
}

Matrix covariance_directions(const Box& box, const Potentials& potentials, const Gram& curvature) {
  return has_moving_core(potentials)
             ? Matrix(box.study.grids.size(), 0)
             : probed_directions(box, potentials, curvature, Gradient::fluctuation);
}

KnownSlopes corrected(KnownSlopes slopes, const Box& box, const Linearisation& old,
                      const Pool& pool, const Vector& mean, MeasuredSlopes measured, double bias) {
  if (measured.directions.cols() == 0) return slopes;
  bias += square(structure_gap(box.comparison, mean));
  const PotentialGrid& grids = box.study.grids;
  const Matrix smooth =
      grids.join([&](int c) { return smooth_changes(grids[c], grids[c].largest_cutoff()); });
  const Eigen::ArrayXd before = pool.variance().relative(measured.directions);
  measured.trust = before / (before + bias).max(tiny);
  slopes.jacobian = updated_jacobian(old, measured, smooth, blind_precision(grids));

  const Eigen::ArrayXd signals =
      structure_weights(old).gram(product(old.jacobian, measured.directions)).diagonal();
  const double smooth_share =
      std::min(smooth_freedom * pool.parameters() / static_cast<double>(box.rows.size()), 1.0);
  slopes.probed = pool.variance().with(
      {measured.directions, smooth_share * measured.noise.array() / signals.max(tiny) + bias});
  return slopes;
}

}  // namespace pairinv
