#include "data/sets/pair_correlation.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/local_polynomial.h"
#include "core/radial_transform.h"
#include "data/flaws/plateau.h"

namespace pairinv {
namespace {

/// An empty bin is given the noise of this g₂, so that its weight is finite.
constexpr double emptiest_bin = 0.02;
/// The residual is that of ln(g₂ + this), which stays finite where g₂ vanishes.
constexpr double logarithm_offset = 0.5;
/// Longer waves than this many half periods in the range would measure the plateau's level.
constexpr int first_long_wave = 2;
/// In inverse spacings: below the main peak of S, where the bins' errors no longer cancel.
constexpr double last_long_wave = 4.5;
/// The share of the range from which g₂ is tapered; an early start keeps the main peak out.
constexpr double long_wave_taper = 0.3;
/// A smoother table was computed at points, and not counted in bins.
constexpr double least_counting_error = 1e-5;

/// The bins from r = 0 in which the target has every pair.
int common_bins(const Comparison& comparison) {
  const MeasurementPlan& plan = comparison.plan;
  int bins = plan.bins;
  for (int pair = 0; pair < plan.channels.pairs(); ++pair) {
    const int first = plan.bin_row(0, plan.channels.channel(pair));
    while (bins > 0 && !comparison.target.segment(first, bins).allFinite()) --bins;
  }
  return bins;
}

/// Along the eigenvectors i and j of the target's matrix S.
DataSet long_waves(const Comparison& comparison, int i, int j) {
  const MeasurementPlan& plan = comparison.plan;
  const StatePoint& state = comparison.state;
  const int bins = common_bins(comparison);
  const double step = pi / (std::max(bins, 1) * plan.bin_width);
  const Vector wavenumbers = to_vector(plan.shells.wavenumbers);
  const double last = std::min(last_long_wave / state.spacing(), wavenumbers.maxCoeff());
  DataSet set{{.kind = DataKind::structure_factor, .errors_follow_g2 = true}};
  for (int n = first_long_wave; n * step < last; ++n) {
    Index shell = 0;
    (wavenumbers.array() - n * step).abs().minCoeff(&shell);
    const Eigensystem modes =
        eigensystem(comparison.structure_matrix(comparison.target, static_cast<int>(shell)));
    if (!(modes.values[0] > 0)) continue;
    const Vector transform =
        state.density * binned_transform(state.dimension, plan.bin_width, bins,
                                         Vector::Constant(1, n * step), long_wave_taper)
                            .transpose();
    Vector weights = Vector::Zero(plan.rows());
    for (int pair = 0; pair < plan.channels.pairs(); ++pair) {
      weights.segment(plan.bin_row(0, plan.channels.channel(pair)), bins) =
          modes.vectors.col(i).dot(plan.channels.pair_matrix(pair) * modes.vectors.col(j)) *
          transform;
    }
    const Eigen::SparseVector<double> map = weights.sparseView();
    const double level = std::sqrt(modes.values[i] * modes.values[j]);
    const double noise = (i == j ? 2 : 1) * square(level) / comparison.modes_near(n * step, step);
    set.rows.push_back({.map = map,
                        .argument = n * step,
                        .target = map.dot(comparison.target),
                        .noise_shape = noise,
                        .level = level,
                        .discrepancy_shape = noise});
  }
  return set;
}

DataSet bins_of(const Comparison& comparison, int channel) {
  const MeasurementPlan& plan = comparison.plan;
  const StatePoint& state = comparison.state;
  const int radial = plan.channels.radial_of(channel);
  DataSet set{{.kind = DataKind::pair_correlation}};
  for (const G2Row& row : comparison.g2_rows()) {
    const int bin = row.first_bin;
    const Vector& shares = row.shares;
    const auto mean = [&](const Vector& column, int of) {
      return shares.dot(column.segment(plan.bin_row(bin, of), shares.size()));
    };
    const double level = mean(comparison.target, radial);
    if (std::isnan(mean(comparison.target, channel) + level)) continue;
    const double pairs = state.particles * state.density / 2 *
                         plan.channels.weight(state.dimension, channel) *
                         shell_volume(state.dimension, bin * plan.bin_width,
                                      static_cast<double>(bin + shares.size()) * plan.bin_width);
    Eigen::SparseVector<double> map(plan.rows());
    for (int i = 0; i < shares.size(); ++i) map.insert(plan.bin_row(bin + i, channel)) = shares[i];
    set.rows.push_back({.map = map,
                        .argument = row.r,
                        .target = mean(comparison.target, channel),
                        .variance = mean(comparison.target_variance, channel),
                        .noise_shape = (level + emptiest_bin) / pairs,
                        .level = level,
                        .logarithm = channel == radial ? 1 / (level + logarithm_offset) : 0,
                        .weight = pairs * level / (level + emptiest_bin),
                        .discrepancy_shape = 1 / pairs});
  }
  return set;
}

bool was_counted(const RadialTable& g2) {
  return g2.error_at(g2.x[g2.x.size() / 2]) > least_counting_error;
}

/// Many programs label a bin by one of its edges, which then passes for a point.
bool may_be_edges(const RadialTable& g2) { return g2.is_sampling_guessed && !g2.averaged; }

/// If the labels are edges, how likely they are the lower ones. A histogram starts at the origin,
/// so its first label tells, unless a row was added or dropped.
double lower_edge_share(const RadialTable& g2) {
  constexpr double whole_tables = 0.9;
  const long first = std::lround(g2.x.front() / g2.spacing());
  if (first > 1) return 0.5;
  return first == 0 ? whole_tables : 1 - whole_tables;
}

/// By bin, the coefficient of this power in the Taylor series of g₂. Noise in it is something that
/// no potential mimics, so it would rule out a flaw.
Vector smooth_derivatives(const Comparison& comparison, int channel, int power) {
  const MeasurementPlan& plan = comparison.plan;
  const double width = plan.bin_width;
  const std::array windows{width, 2 * width, 4 * width, 8 * width};
  std::vector<int> bins;
  std::vector<double> r;
  for (int bin = 0; bin < plan.bins; ++bin) {
    if (std::isnan(comparison.target[plan.bin_row(bin, channel)])) continue;
    bins.push_back(bin);
    r.push_back(plan.bin_centre(bin));
  }
  const Vector g2 = comparison.target.segment(plan.bin_row(0, channel), plan.bins)(bins);
  Vector slopes = Vector::Zero(plan.bins);
  for (const int bin : bins) {
    const int row = plan.bin_row(bin, channel);
    if (comparison.target[row] != 0)
      slopes[bin] = smooth_coefficient(r, g2, std::sqrt(comparison.target_variance[row]),
                                       plan.bin_centre(bin), windows, power);
  }
  return slopes;
}

/// The simulation is smoothed by the stated σ, and this is what an error in σ² adds: ∇²g₂.
Flaw position_flaw(const Comparison& comparison, const Stated& error, int channel) {
  const MeasurementPlan& plan = comparison.plan;
  const Vector r = Vector::LinSpaced(plan.bins, plan.bin_centre(0), plan.bin_centre(plan.bins - 1));
  const bool is_seen = error.value > 0;
  return {.kind = FlawKind::position_error,
          .of_g2 = true,
          .channel = all_channels,
          .expectation = is_seen ? Expectation::certain : Expectation::usual,
          .shapes = 2 * smooth_derivatives(comparison, channel, 2) +
                    (comparison.state.dimension - 1) *
                        smooth_derivatives(comparison, channel, 1).cwiseQuotient(r),
          .width = is_seen ? 2 * error.value * error.error : square(error.error),
          .base = error.value,
          .spread = is_seen ? Spread::normal : Spread::positive};
}

/// The level of the plateau, and labels that are not the centres of their bins. By bin.
std::vector<Flaw> histogram_flaws(const Comparison& comparison, const Target& target, int channel) {
  const MeasurementPlan& plan = comparison.plan;
  const Vector given = comparison.target.segment(plan.bin_row(0, channel), plan.bins);
  const Vector g2 = given.array().isNaN().select(0, given);
  const Calibration& calibration = target.g2_calibration;
  std::vector<Flaw> flaws;
  const auto add = [&](const std::optional<Stated>& stated, Flaw flaw) {
    if (stated) {
      flaw.expectation = Expectation::certain;
      flaw.base = stated->value;
      flaw.width = stated->error;
      flaw.spread = Spread::normal;
    }
    flaw.of_g2 = true;
    // One program labelled the bins of all pairs.
    flaw.channel = flaw.kind == FlawKind::shift && !stated ? all_channels : channel;
    if (stated || calibration.is_estimated) flaws.push_back(std::move(flaw));
  };

  // A level that seems settled may still be off by 1/N, if the simulations insist on it.
  const bool is_open = calibration.plateau_error > 0;
  const auto [a, b] = plan.channels.species_of(plan.channels.pair_of(channel));
  const double counted = (target.particles > 0 ? target.particles : usual_particles) *
                         (a == b ? plan.channels.fractions[a] : 1) /
                         std::max(plan.channels.topology.mean_size(), 1.0);
  Flaw plateau{.kind = FlawKind::plateau,
               .expectation = is_open ? Expectation::certain : Expectation::rare,
               .shapes = g2,
               .width = is_open ? calibration.plateau_error : 1 / counted,
               .base = calibration.removed_scale};
  // The pairs were divided by N² or by N(N - 1), and by nothing between.
  if (is_normalisation_open(target, plateau.base, calibration.plateau_error)) {
    for (const double level : {1.0, a == b ? counted / (counted - 1) : 1})
      plateau.causes.push_back((level - plateau.base) / plateau.width);
  }
  add(calibration.plateau, std::move(plateau));
  // Where the labels are known, a shift would only hide another misfit.
  if (calibration.shift || (calibration.is_estimated && may_be_edges(target.g2))) {
    add(calibration.shift,
        {.kind = FlawKind::shift,
         .expectation = was_counted(target.g2) ? Expectation::usual : Expectation::rare,
         .shapes = smooth_derivatives(comparison, channel, 1),
         .width = target.g2.spacing() / 2,
         .spread = Spread::plus_or_minus_one,
         .positive_share = lower_edge_share(target.g2)});
  }
  if (const std::optional<Stated>& error = target.position_error;
      error && error->value + error->error > 0)
    flaws.push_back(position_flaw(comparison, *error, channel));
  return flaws;
}

}  // namespace

void add_histogram_flaws(const Comparison& comparison, const Targets& targets,
                         std::vector<DataSet>& sets) {
  for (int c = 0; c < std::ssize(targets); ++c) {
    for (const Flaw& flaw : histogram_flaws(comparison, targets[c], c)) {
      for (DataSet& set : sets) set.add_flaw(flaw, comparison.plan.bin_row(0, c));
    }
  }
}

std::vector<DataSet> pair_correlation_sets(const Comparison& comparison) {
  std::vector<DataSet> sets(comparison.plan.channels.size());
  for (int c = 0; c < std::ssize(sets); ++c) sets[c] = bins_of(comparison, c);
  return sets;
}

std::vector<DataSet> long_wave_sets(const Comparison& comparison) {
  std::vector<DataSet> sets;
  for (int pair = 0; comparison.plan.shells.size() > 0 && pair < comparison.plan.channels.pairs();
       ++pair) {
    const auto [i, j] = comparison.plan.channels.species_of(pair);
    sets.push_back(long_waves(comparison, i, j));
  }
  return sets;
}

}  // namespace pairinv
