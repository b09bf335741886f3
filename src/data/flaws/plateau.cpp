#include "data/flaws/plateau.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "data/flaws/level.h"

namespace pairinv {
namespace {

/// How often a table is off by a factor that no box explains, and the usual size of that offset.
/// It is rarer if the normalisation of a known box is stated.
constexpr double odds_of_a_factor = 0.05;
constexpr double odds_despite_statement = 0.01;
constexpr double usual_factor = 0.04;
/// The normalisation is settled once one origin without a free factor is this probable.
constexpr double settled_probability = 0.95;
/// In first-shell distances: the outer rows of a shorter table are all structure.
constexpr double least_outer_range = 2.5;
/// The rounding of a table with five decimals.
constexpr double least_level_error = 1e-5;
/// An offset is shown once it exceeds its error so many times.
constexpr double shown_errors = 2;
/// S(0), and so the plateau of a box, is known to this share from a table of finite range.
constexpr double deficit_error = 0.3;

/// The logarithms of the levels, by pair.
struct MeasuredLevels {
  Vector offsets;
  Matrix covariance;
  Vector deficits;  ///< a box of N lowers them by this over N
  Level outer;      ///< of all pairs together, by their outer rows alone
};

/// One way in which the tables may have come about: a normal prior of their offsets.
struct Origin {
  double odds;
  Vector mean;
  Matrix covariance;
};

bool is_stated(const Target& target) {
  return target.particles > 0 && target.g2_calibration.is_normalisation_known;
}

/// By pair, N / N_a for like pairs and else 0: what N(N - 1) adds to their levels, times N.
Vector self_pairs(const Channels& channels) {
  return Vector::NullaryExpr(
      channels.pairs(), [&](Index pair) { return channels.deficit(static_cast<int>(pair), 1); });
}

/// Of the pair whose g₂ rises last.
double first_shell(const Channels& channels, const Targets& targets, const StatePoint& state) {
  double rise = 0;
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const RadialTable& g2 = targets[channels.channel(pair)].g2;
    const auto row = std::ranges::find_if(g2.y, [](double y) { return y > rise_height; });
    if (row != g2.y.begin() && row != g2.y.end()) rise = std::max(rise, g2.x[row - g2.y.begin()]);
  }
  return rise > 0 ? std::max(neighbour_distance(rise, state), rise) : state.spacing();
}

/// What `variances` by pair leave to the differences between the pairs and their mean.
Matrix between_pairs(const Channels& channels, const Vector& variances) {
  Matrix differences = Matrix::Identity(channels.pairs(), channels.pairs());
  for (int pair = 0; pair < channels.pairs(); ++pair)
    differences.row(pair).array() -= channels.pair_weight(pair);
  return weighted_gram(differences, variances);
}

/// The pairs of all particles together give the common level, which matters most and is known
/// best. Each pair's difference from them gives the rest.
MeasuredLevels measure_levels(const Channels& channels, const Targets& targets,
                              const StatePoint& state) {
  const RadialTable overall = overall_target(channels, targets).g2;
  const double length = first_shell(channels, targets, state);
  const auto outer = [&](const RadialTable& table) {
    const Level found = level_by_outer_rows(table);
    return table.x.back() > least_outer_range * length && std::isfinite(found.error)
               ? Level{found.value, std::hypot(found.error, least_level_error)}
               : Level{1, 1};
  };
  const auto [liquid, s_at_zero] = level_by_short_range(overall, state, length);
  const Level plain = outer(overall);
  // Pairs that were left out look to the fit like a low level, so it cannot overrule a statement.
  const Level common =
      liquid.error < plain.error && !is_stated(targets.front())
          ? Level{liquid.value,
                  std::max(liquid.error, std::abs(liquid.value - plain.value) - plain.error)}
          : plain;

  Vector offsets(channels.pairs());
  Vector variances(channels.pairs());
  Vector deficits = self_pairs(channels).array() + s_at_zero - 1;
  for (int pair = 0; pair < channels.pairs(); ++pair) {
    const RadialTable& own = targets[channels.channel(pair)].g2;
    RadialTable relative = overall;
    for (std::size_t i = 0; i < overall.x.size(); ++i)
      relative.y[i] = 1 + interpolate_linearly(own.x, own.y, overall.x[i]) - overall.y[i];
    const Level gap = outer(relative);
    offsets[pair] = std::log(common.value + gap.value - 1);
    variances[pair] = square(gap.error);
    const double end = std::min(overall.x.back(), 2 * least_outer_range * length);
    for (std::size_t i = 1; i < overall.x.size(); ++i)
      deficits[pair] += state.density * (relative.y[i] - 1 - (gap.value - 1) * overall.y[i]) *
                        taper(overall.x[i] / end, 0.5, 1) *
                        shell_volume(state.dimension, overall.x[i - 1], overall.x[i]);
  }
  return {offsets, between_pairs(channels, variances).array() + square(common.error), deficits,
          plain};
}

/// The first is that nothing is wrong.
std::vector<Origin> possible_origins(const Channels& channels, const Target& target,
                                     const Vector& deficits) {
  const Calibration& calibration = target.g2_calibration;
  const Index pairs = channels.pairs();
  const Vector alike = self_pairs(channels);
  const Vector none = Vector::Zero(pairs);
  const Matrix sharp = Matrix::Zero(pairs, pairs);
  const Matrix together = Matrix::Ones(pairs, pairs);
  const double factor = is_stated(target) ? odds_despite_statement : odds_of_a_factor;
  std::vector<Origin> origins{
      {1, none, sharp},
      {factor, none, square(usual_factor) * together},
      {factor, none, square(usual_factor) * Matrix::Identity(pairs, pairs)}};
  if (is_stated(target) || !calibration.is_estimated || target.transform) return origins;
  if (target.particles > 0) {
    origins.push_back({1, -(1 - alike.array() / target.particles).max(0.5).log(), sharp});
  } else {
    const Matrix causes = beside(deficits, alike) / usual_particles;
    origins.push_back({1, none, product(causes, Matrix(causes.transpose()))});
  }
  return origins;
}

struct Plateaus {
  Vector factors;
  Vector errors;  ///< zero if the factors are those of a known normalisation
};

Plateaus infer_plateaus(const Channels& channels, const Target& target, MeasuredLevels levels) {
  const std::vector<Origin> origins = possible_origins(channels, target, levels.deficits);
  if (target.particles > 0) {
    // The plateau of a known box belongs to the data.
    const Vector depths = levels.deficits / target.particles;
    double common = 0;
    for (int pair = 0; pair < channels.pairs(); ++pair)
      common += channels.pair_weight(pair) * depths[pair];
    levels.offsets += depths;
    const Vector spread = depths.cwiseAbs() + self_pairs(channels).cwiseMax(1) / target.particles;
    levels.covariance.array() +=
        square(deficit_error) *
        (between_pairs(channels, spread.cwiseAbs2()).array() + square(common));
  }

  Vector evidence(origins.size());
  Matrix means(channels.pairs(), origins.size());
  Matrix variances(channels.pairs(), origins.size());
  for (Index j = 0; j < evidence.size(); ++j) {
    const Origin& origin = origins[j];
    const Matrix total = levels.covariance + origin.covariance;
    const Vector gap = levels.offsets - origin.mean;
    const Vector pull = solve_symmetric(total, gap);
    evidence[j] = std::log(origin.odds) -
                  (gap.dot(pull) + eigensystem(total).values.array().max(tiny).log().sum()) / 2;
    means.col(j) = origin.mean + origin.covariance * pull;
    variances.col(j) =
        product(origin.covariance, solve_symmetric(total, levels.covariance)).diagonal();
  }
  Index best = 0;
  Vector probabilities = (evidence.array() - evidence.maxCoeff(&best)).exp();
  probabilities /= probabilities.sum();
  if (origins[best].covariance.isZero(0) && probabilities[best] > settled_probability)
    return {means.col(best).array().exp(), Vector::Zero(channels.pairs())};
  Vector mean = means * probabilities;
  // A table stays as it is unless it is likely to gain.
  const Vector spread = (variances + (means.colwise() - mean).cwiseAbs2()) * probabilities;
  mean = (mean.array().square() > spread.array() + square(least_level_error)).select(mean, 0);
  const Matrix squares = variances + (means.colwise() - mean).cwiseAbs2();
  return {mean.array().exp(),
          (squares * probabilities).cwiseMax(square(least_level_error)).cwiseSqrt()};
}

void note_plateaus(const Channels& channels, const Plateaus& found, const Level& outer,
                   const Target& target, std::vector<std::string>& notes) {
  const Eigen::ArrayXd offsets = (found.factors.array() - 1).abs();
  if (found.errors.isZero(0)) {
    if (offsets.maxCoeff() > 0)
      notes.emplace_back(
          "the plateau of g2 shows that it is normalised by N(N-1), so it was converted to N^2; "
          "`normalisation: N^2` keeps it as it is");
    return;
  }
  if (std::ranges::equal(found.factors, found.errors, [&](double factor, double error) {
        return is_normalisation_open(target, factor, error);
      })) {
    notes.emplace_back(
        "the table leaves it open whether g2 is normalised by N^2 or by N(N-1), and the band "
        "allows for both; state its `normalisation` if you know it");
    return;
  }
  const bool is_common =
      found.factors.maxCoeff() - found.factors.minCoeff() < found.errors.minCoeff();
  for (int pair = 0; pair < (is_common ? 1 : channels.pairs()); ++pair) {
    if (offsets[pair] == 0) continue;
    notes.push_back(
        fmt::format("{}g2 levels off at {:.5f} of its right height, and was divided by that",
                    is_common ? "" : channels.pair_name(pair) + ": ", found.factors[pair]));
  }
  if (const double depth = 1 - found.factors.maxCoeff();
      depth > shown_errors / usual_particles && 1 - outer.value < outer.error)
    notes.emplace_back(
        "warning: the outer rows of g2 do not confirm its low level. If the pairs within molecules "
        "were left out of it, the potential is wrong; else state `calibration.plateau`");
}

}  // namespace

bool is_normalisation_open(const Target& target, double level, double error) {
  return target.particles > 0 && target.g2_calibration.is_estimated && !is_stated(target) &&
         std::abs(level - 1) < shown_errors * error;
}

void calibrate_plateaus(const Channels& channels, Targets& targets, const StatePoint& state,
                        std::vector<std::string>& notes) {
  if (std::ranges::any_of(
          targets, [](const Target& one) { return !one.g2.given() || one.g2_calibration.plateau; }))
    return;
  const MeasuredLevels levels = measure_levels(channels, targets, state);
  const Plateaus found = infer_plateaus(channels, targets.front(), levels);
  // The diagnosis refuses such a table, unless the user has said that it is meant so.
  if (!((found.factors.array() - 1).abs() < 2 * largest_level_error).all()) return;
  for (int c = 0; c < channels.size(); ++c) {
    Target& target = targets[c];
    const double factor = found.factors[channels.pair_of(c)];
    for (double& value : target.g2.y) value /= factor;
    // A transform is compared as it was given.
    if (!target.transform) target.g2_calibration.removed_scale = factor;
    target.g2_calibration.plateau_error = found.errors[channels.pair_of(c)];
  }
  note_plateaus(channels, found, levels.outer, targets.front(), notes);
}

}  // namespace pairinv
