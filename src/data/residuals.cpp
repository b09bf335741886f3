#include "data/residuals.h"

#include <utility>

#include "core/radial_transform.h"
#include "data/comparison.h"

namespace pairinv {
namespace {

using Combination = Eigen::SparseVector<double>;

struct Row {
  double argument;
  double target;
  double variance;
  double noise_shape;
  double level;
  double logarithm;
  double weight;
  Combination map;
  double offset = 0;
};

class RowList {
 public:
  explicit RowList(const Comparison& comparison)
      : comparison_(comparison),
        plan_(comparison.plan),
        state_(comparison.state),
        channels_(plan_.channels) {}

  void add_bins(int channel) {
    const int radial = channels_.channel(channels_.pair_of(channel));
    for (int bin = 0; bin < plan_.bins; ++bin) {
      const int row = plan_.bin_row(bin, channel);
      const double target = comparison_.target[row];
      const double level = comparison_.target[plan_.bin_row(bin, radial)];
      if (std::isnan(target + level)) continue;
      const double pairs =
          state_.particles * state_.density / 2 * channels_.weight(state_.dimension, channel) *
          shell_volume(state_.dimension, bin * plan_.bin_width, (bin + 1) * plan_.bin_width);
      // The offset keeps the logarithm finite where g₂ vanishes.
      rows_.push_back({plan_.bin_centre(bin), target, comparison_.target_variance[row],
                       (level + 0.02) / pairs, level, channel == radial ? 1 / (level + 0.5) : 0,
                       pairs * level / (level + 0.02), single(row)});
    }
    close(RowKind::g2);
  }

  /// The partials of a mixture share most of their noise, but their combinations along the
  /// eigenvectors i and j of the target's matrix S do not. The stiffest of these sees the tails.
  void add_shells(int i, int j, bool angular) {
    for (int shell = 0; shell < plan_.shells.size(); ++shell) {
      const Matrix structure = comparison_.structure_matrix(comparison_.target, shell);
      if (!structure.allFinite()) continue;
      const Eigensystem modes = eigensystem(structure);
      if (modes.values[0] <= 0) continue;  // noise or padding; no state has it
      const double level = std::sqrt(modes.values[i] * modes.values[j]);
      const double noise = (i == j ? 2 : 1) * square(level) / plan_.shells.counts[shell];
      const Matrix& resolved = comparison_.angles.resolved(shell);
      for (Index n = angular ? 1 : 0; n < (angular ? resolved.rows() : 1); ++n) {
        Combination map(plan_.rows());
        for (int c = 0; c < channels_.size(); ++c) {
          const double share =
              resolved(n, c % channels_.harmonic_count()) *
              modes.vectors.col(i).dot(channels_.pair_matrix(channels_.pair_of(c)) *
                                       modes.vectors.col(j));
          if (share != 0) map.insert(plan_.shell_row(shell, c)) = share;
        }
        const bool positive = i == j && !angular;
        const double offset = angular ? 0 : (i == j ? 1 : 0) - map.sum();
        rows_.push_back({plan_.shells.wavenumbers[shell], map.dot(comparison_.target) + offset,
                         noise * relative_variance(structure, shell), noise, level,
                         positive ? 1 / level : 0, square(level) / noise, map, offset});
      }
    }
  }

  /// In a dense liquid the errors of the bins nearly cancel in the long waves of g₂, which see the
  /// tails. Errors by bin cannot say so; these rows, the same tapered transform of trial and
  /// target, can. They start where the level of the plateau no longer matters.
  void add_long_waves(int i, int j) {
    int bins = plan_.bins;
    for (int pair = 0; pair < channels_.pairs(); ++pair) {
      while (
          bins > 0 &&
          !comparison_.target.segment(plan_.bin_row(0, channels_.channel(pair)), bins).allFinite())
        --bins;
    }
    const double step = pi / (std::max(bins, 1) * plan_.bin_width);
    const Vector wavenumbers = to_vector(plan_.shells.wavenumbers);
    for (int n = 2; n * step < std::min(4.5 / state_.spacing(), wavenumbers.maxCoeff()); ++n) {
      Index shell = 0;
      (wavenumbers.array() - n * step).abs().minCoeff(&shell);
      const Eigensystem modes =
          eigensystem(comparison_.structure_matrix(comparison_.target, static_cast<int>(shell)));
      if (!(modes.values[0] > 0)) continue;
      const Vector transform =
          state_.density * binned_transform(state_.dimension, plan_.bin_width, bins,
                                            Vector::Constant(1, n * step), 0.3)
                               .transpose();
      Vector weights = Vector::Zero(plan_.rows());
      for (int pair = 0; pair < channels_.pairs(); ++pair) {
        weights.segment(plan_.bin_row(0, channels_.channel(pair)), bins) =
            modes.vectors.col(i).dot(channels_.pair_matrix(pair) * modes.vectors.col(j)) *
            transform;
      }
      const Combination map = weights.sparseView();
      const double level = std::sqrt(modes.values[i] * modes.values[j]);
      const double count = sphere_area(state_.dimension, n * step) * step /
                           std::pow(state_.smallest_wavenumber(), state_.dimension);
      rows_.push_back({n * step, map.dot(comparison_.target), 0,
                       (i == j ? 2 : 1) * square(level) / count, level, 0, 0, map});
    }
    close(RowKind::structure_factor, true);
  }

  /// Beyond its main peak S comes from short distances, so the tapered g₂ of the box gives it.
  void add_transformed(const RadialTable& table, int channel) {
    const double step = std::max(table.spacing(), 0.25 / state_.spacing());
    const double last = std::min(table.x.back(), 1.2 / plan_.bin_width);
    const double first =
        plan_.shells.size() > 0 ? plan_.shells.wavenumbers.back() : table.x.front();
    const RadialFunction curve = smooth_interpolant(table.x, table.y);
    for (int i = 1; first + i * step <= last; ++i, ++transformed_) {
      const double k = first + i * step;
      Vector map = Vector::Zero(plan_.rows());
      map.segment(plan_.bin_row(0, channel), plan_.bins) =
          state_.density * binned_transform(state_.dimension, plan_.bin_width, plan_.bins,
                                            Vector::Constant(1, k), 0.5)
                               .transpose();
      const double modes = channels_.weight(state_.dimension, channel) *
                           sphere_area(state_.dimension, k) * step /
                           std::pow(state_.smallest_wavenumber(), state_.dimension);
      const double level = channels_.is_mixture() ? 1 : curve(k);
      rows_.push_back({k, curve(k), square(table.error_at(k)), 2 / modes, level,
                       channels_.is_mixture() ? 0 : 1 / level, square(level) * modes / 2,
                       map.sparseView(), 1 - map.sum()});
    }
  }

  void add_pressure() {
    const int row = plan_.pressure_row();
    const double ideal = state_.density * state_.thermal_energy;
    rows_.push_back({0, comparison_.target[row], comparison_.target_variance[row],
                     square(ideal) / state_.particles, ideal, 0, 0, single(row)});
    close(RowKind::pressure);
  }

  /// Makes a group of the rows since the last one.
  void close(RowKind kind, bool borrows_errors = false) {
    const Index begin = groups_.empty() ? 0 : groups_.back().end();
    if (std::ssize(rows_) > begin)
      groups_.push_back(
          {kind, begin, std::ssize(rows_) - begin, std::exchange(transformed_, 0), borrows_errors});
  }

  [[nodiscard]] Residuals result() const {
    const auto column = [&](double Row::*member) -> Vector {
      return Vector::NullaryExpr(std::ssize(rows_), [&](Index i) { return rows_[i].*member; });
    };
    std::vector<Combination> maps;
    maps.reserve(rows_.size());
    for (const Row& row : rows_) maps.push_back(row.map);
    return {groups_,
            column(&Row::argument),
            column(&Row::target),
            column(&Row::variance),
            column(&Row::noise_shape),
            column(&Row::level),
            column(&Row::logarithm),
            column(&Row::weight),
            from_rows(maps, plan_.rows()),
            column(&Row::offset)};
  }

 private:
  [[nodiscard]] Combination single(int row) const {
    Combination map(plan_.rows());
    map.insert(row) = 1;
    return map;
  }

  /// The target's variance over that of one configuration, from the like pairs.
  [[nodiscard]] double relative_variance(const Matrix& structure, int shell) const {
    double sum = 0;
    for (int a = 0; a < channels_.species_count(); ++a) {
      const int row = plan_.shell_row(shell, channels_.channel(channels_.pair_index(a, a)));
      sum += comparison_.target_variance[row] * square(channels_.fractions[a] / structure(a, a));
    }
    return sum * plan_.shells.counts[shell] / (2 * channels_.species_count());
  }

  const Comparison& comparison_;
  const MeasurementPlan& plan_;
  const StatePoint& state_;
  const Channels& channels_;
  std::vector<Row> rows_;
  std::vector<RowGroup> groups_;
  Index transformed_ = 0;
};

}  // namespace

Vector Residuals::residual(const Vector& measured) const {
  return (logarithm.array() == 0)
      .select(map * measured + offset - target,
              -residual_slope(measured).array().log() / logarithm.array());
}

Vector Residuals::residual_slope(const Vector& measured) const {
  return (1 + (map * measured + offset - target).array() * logarithm.array()).max(1e-3).inverse();
}

Residuals choose_rows(const Targets& targets, const Comparison& comparison) {
  const Channels& channels = comparison.plan.channels;
  const bool g2_given = targets.front().g2.given();
  RowList rows(comparison);
  for (int channel = 0; g2_given && channel < channels.size(); ++channel) rows.add_bins(channel);
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const auto [i, j] = channels.species_of(pair);
    if (!targets.front().structure_factor.given()) {
      if (channels.is_mixture()) rows.add_long_waves(i, j);
      continue;
    }
    rows.add_shells(i, j, false);
    if (!g2_given)
      rows.add_transformed(targets[channels.channel(pair)].structure_factor,
                           channels.channel(pair));
    rows.close(RowKind::structure_factor);
    rows.add_shells(i, j, true);
    rows.close(RowKind::structure_factor);
  }
  if (!std::isnan(comparison.target[comparison.plan.pressure_row()])) rows.add_pressure();
  return rows.result();
}

}  // namespace pairinv
