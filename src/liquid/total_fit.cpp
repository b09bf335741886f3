#include "liquid/total_fit.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>

#include "core/covariance.h"
#include "core/error.h"
#include "data/flaws/flaw.h"
#include "data/flaws/instrument.h"
#include "model/ewald.h"

namespace pairinv {
namespace {

/// A pair's parameters are the logarithms of its size and of its steepness, and the heights of its
/// bumps. Each is in units of its prior.
constexpr Index bump_count = 8;
constexpr Index pair_parameters = 2 + bump_count;
constexpr double size_spread = 0.15;
constexpr double known_size_spread = 0.04;
constexpr double steepness_spread = 0.25;
/// Between the wall of a salt, near 8, and that of an atom.
constexpr double usual_steepness = 11;
/// A hard core is a wall of this exponent, which the cells still resolve.
constexpr double core_steepness = 30;
/// In units of a pair's size: bumps from the contact to the second shell. Their prior is 1 kT at
/// the first, and falls with this power of r.
constexpr double bump_spacing = 0.22;
constexpr double bump_decay = 3;
/// A contrast may hide the main peak, so the neighbours may be so much further apart than it shows.
constexpr double hidden_distance = 1.5;
/// The sizes that are tried for all pairs together, in that distance, and the factor by which one
/// species is then made larger.
constexpr std::array common_sizes{0.95, 0.85, 0.75, 0.65, 0.55, 0.45};
constexpr double size_contrast = 1.25;
/// What theory may miss a total by, with the sizes alone and with all parameters.
constexpr double rough_allowance = 0.05;
constexpr double fine_allowance = 0.005;
constexpr int rough_evaluations = 6;
constexpr int fine_evaluations = 25;
/// An evaluation costs the cube of the pairs' cells. Beyond so many pairs the totals say little of
/// each, and the evaluations are cut in proportion.
constexpr double resolved_pairs = 10;
/// Each residual of a potential that has no solution.
constexpr double failed_residual = 1e3;
constexpr double parameter_step = 1e-5;
/// In kT. Behind a barrier of this height no pair is found, so a reference may not dive there.
constexpr double closed_barrier = 10;

/// βv of a reference, with a wall for its hard core and none of its dives towards r = 0.
RadialFunction reference_energy(const Potential& potential, double thermal_energy) {
  constexpr int points = 500;
  const RadialFunction terms = short_range_function(potential);
  const double core = potential.core_diameter();
  const double end = std::max(potential.cutoff, 2 * core);
  std::vector<double> r(points);
  std::vector<double> energy(points);
  double floor = -infinity;
  for (int i = points; i-- > 0;) {
    r[i] = end * (i + 1) / points;
    energy[i] =
        terms(std::max(r[i], core)) / thermal_energy + std::pow(core / r[i], core_steepness);
    if (energy[i] < floor) energy[i] = energy[i + 1] * std::pow(r[i + 1] / r[i], usual_steepness);
    if (energy[i] > closed_barrier) floor = energy[i];
  }
  return [r, energy](double at) { return at > r.back() ? 0 : interpolate_linearly(r, energy, at); };
}

/// The potentials that are tried.
class Family {
 public:
  Family(const Screening& screening, const StatePoint& state, std::span<const PairStart> starts)
      : screening_(screening), starts_(starts), sizes_(std::ssize(starts)) {
    for (const PairStart& start : starts)
      references_.push_back(start.reference
                                ? reference_energy(*start.reference, state.thermal_energy)
                                : RadialFunction());
  }

  [[nodiscard]] Index size() const { return sizes_.size() * pair_parameters; }
  [[nodiscard]] bool knows_size(int pair) const {
    return references_[pair] || starts_[pair].core > 0;
  }

  /// `by_species` are the sizes of the like pairs, and the others are their means.
  void set_sizes(const Channels& channels, const Vector& by_species) {
    for (int pair = 0; pair < channels.pairs(); ++pair) {
      const auto [a, b] = channels.species_of(pair);
      sizes_[pair] = starts_[pair].core > 0 ? starts_[pair].core
                     : references_[pair]    ? reference_size(pair)
                                            : (by_species[a] + by_species[b]) / 2;
    }
  }

  [[nodiscard]] double energy(const Vector& parameters, int pair, double r) const {
    const auto own = parameters.segment(pair * pair_parameters, pair_parameters);
    const double stretch = std::exp(own[0] * (knows_size(pair) ? known_size_spread : size_spread));
    double sum = references_[pair] ? references_[pair](r / stretch)
                                   : wall(pair, sizes_[pair] * stretch, own[1], r);
    for (Index j = 0; j < bump_count; ++j) {
      const double centre = 1 + bump_spacing * static_cast<double>(j);
      sum += own[2 + j] * std::pow(centre, -bump_decay) *
             std::exp(-square((r / sizes_[pair] - centre) / bump_spacing) / 2);
    }
    return sum;
  }

 private:
  /// Where it is first as high as the wall of a liquid's closest pairs.
  [[nodiscard]] double reference_size(int pair) const {
    constexpr double contact_energy = 2;
    constexpr double step = 0.98;
    double r = hidden_distance * screening_.length;
    while (r > common_sizes.back() * screening_.length && references_[pair](r) < contact_energy)
      r *= step;
    return r;
  }

  /// At `size` it is 1 kT high, and more by what balances the pull of unlike charges there.
  [[nodiscard]] double wall(int pair, double size, double steeper, double r) const {
    constexpr double step = 0.01;
    const double exponent = usual_steepness * std::exp(steepness_spread * steeper);
    double pull = 0;
    if (screening_.amplitudes[pair] < 0) {
      const LongRangeTail tail(screening_.dimension, screening_.alpha);
      pull =
          screening_.amplitudes[pair] * (tail.value((1 + step) * size) - tail.value(size)) / step;
    }
    return (1 + pull / exponent) * std::pow(size / r, exponent);
  }

  Screening screening_;
  std::span<const PairStart> starts_;
  std::vector<RadialFunction> references_;
  Vector sizes_;  ///< by pair
};

/// The totals at the wavenumbers of the solver: they are 1 + map × (partials - 1).
struct TotalRows {
  TotalRows(std::span<const TotalScattering> totals, const Channels& channels,
            const StatePoint& state, const Vector& k) {
    std::vector<Eigen::SparseVector<double>> maps;
    for (const TotalScattering& total : totals) {
      const RadialTable& table = total.table;
      const Index first = (k.array() < table.x.front()).count();
      const Vector at = k.segment(first, (k.array() <= table.x.back()).count() - first);
      for (Index j = 0; j < at.size(); ++j) {
        const Vector weights = total.weights(channels, at[j]);
        maps.emplace_back(k.size() * channels.pairs());
        for (int pair = 0; pair < channels.pairs(); ++pair)
          maps.back().insert(pair * k.size() + first + j) = weights[pair];
      }
      excess = stack(excess, at.unaryExpr(smooth_interpolant(table.x, table.y)).array() - 1);
      variance = stack(variance, at.unaryExpr([&](double x) { return square(table.error_at(x)); }));
      const Matrix own =
          prior_columns(instrument_flaws(total.calibration, table, state, at), at.size());
      flaws.conservativeResizeLike(Matrix::Zero(excess.size(), flaws.cols() + own.cols()));
      flaws.bottomRightCorner(own.rows(), own.cols()) = own;
    }
    map = from_rows(maps, k.size() * channels.pairs());
  }

  [[nodiscard]] Vector gaps(const Matrix& partials) const {
    return map * (partials.reshaped().array() - 1).matrix() - excess;
  }

  SparseMatrix map;
  Vector excess;
  Vector variance;
  Matrix flaws;
};

class TotalFit {
 public:
  TotalFit(HncSolver start, Family potentials, const TotalRows& rows)
      : solver(std::move(start)),
        family(std::move(potentials)),
        rows_(&rows),
        parameters_(Vector::Zero(family.size())) {}

  /// Fits every `stride`th parameter, and returns χ² with the priors.
  double run(Index stride, double allowance, int evaluations) {
    const auto open = Eigen::seqN(0, parameters_.size() / stride, stride);
    const Vector precision = (rows_->variance.array() + square(allowance)).rsqrt();
    // The flaws are fitted too: what they can mimic is projected out, as far as their prior allows.
    const Matrix flaws = precision.asDiagonal() * rows_->flaws;
    Matrix normal = product(Matrix(flaws.transpose()), flaws);
    normal.diagonal().array() += 1;
    const Matrix follow = solve_symmetric(normal, flaws.transpose());
    const auto weighed = [&](const Matrix& gaps) {
      const Matrix scaled = precision.asDiagonal() * gaps;
      const Matrix sizes = product(follow, scaled);
      return stack(scaled - product(flaws, sizes), sizes);
    };
    const Index count = rows_->excess.size() + flaws.cols() + open.size();
    const auto residuals = [&](const Vector& values) -> Vector {
      parameters_(open) = values;
      const HncSolver before = solver;
      if (solver.solve(energy(parameters_)))
        return stack(weighed(rows_->gaps(solver.partials())), values);
      solver = before;
      return Vector::Constant(count, failed_residual);
    };
    const auto jacobian = [&](const Vector& values) {
      residuals(values);
      const Matrix base = energy(parameters_);
      Matrix changes(base.size(), values.size());
      for (Index j = 0; j < values.size(); ++j)
        changes.col(j) =
            (energy(parameters_ + parameter_step * Vector::Unit(parameters_.size(), j * stride)) -
             base)
                .reshaped() /
            parameter_step;
      return stack(weighed(product(rows_->map, solver.response(changes))),
                   Matrix::Identity(values.size(), values.size()));
    };
    Vector found = parameters_(open);
    if (residuals(found)[0] == failed_residual) return infinity;
    if (evaluations > 0) found = minimise_squares({count, residuals, jacobian}, found, evaluations);
    return residuals(found).squaredNorm();
  }

  HncSolver solver;
  Family family;

 private:
  [[nodiscard]] Matrix energy(const Vector& parameters) const {
    return solver.tabulate([&](int pair, double r) { return family.energy(parameters, pair, r); });
  }

  const TotalRows* rows_;
  Vector parameters_;
};

/// `length` sets the sizes that are tried, and the cells. Nothing if no size gives a liquid.
std::optional<GuessedPartials> guess_at(double length, std::span<const TotalScattering> totals,
                                        const Channels& channels, const StatePoint& state,
                                        const Charges& charges, std::span<const PairStart> starts) {
  const Screening screening = screening_of(charges, channels, state, length);
  const HncSolver ideal(channels, state, screening);
  const TotalRows rows(totals, channels, state, ideal.wavenumbers());

  TotalFit best(ideal, Family(screening, state, starts), rows);
  bool knows_sizes = true;
  for (int pair = 0; pair < channels.pairs(); ++pair)
    knows_sizes = knows_sizes && best.family.knows_size(pair);
  double lowest = infinity;
  Vector best_sizes;
  const auto attempt = [&](TotalFit& fit, const Vector& sizes, int evaluations) {
    fit.family.set_sizes(channels, sizes);
    const double chi2 = fit.run(pair_parameters, rough_allowance, evaluations);
    if (chi2 < lowest) {
      lowest = chi2;
      best_sizes = sizes;
      best = fit;
    }
    return chi2 < infinity;
  };
  TotalFit scan = best;
  for (const double size : std::span(common_sizes).first(knows_sizes ? 1 : common_sizes.size())) {
    // Smaller ions attract each other more, so after a failure the others would fail too.
    if (!attempt(scan, Vector::Constant(channels.species_count(), size * length), 0) &&
        lowest < infinity)
      break;
  }
  if (lowest == infinity) return std::nullopt;
  // The fit of the sizes has local minima in which the species have changed places.
  const TotalFit common = best;
  const Vector equal = best_sizes;
  const double effort = std::min(resolved_pairs / channels.pairs(), 1.0);
  const bool may_swap = !knows_sizes && channels.is_mixture() && effort == 1;
  for (int a = -1; a < (may_swap ? channels.species_count() : 0); ++a) {
    Vector sizes = equal;
    if (a >= 0) {
      sizes[a] *= size_contrast;
      sizes /= std::pow(size_contrast, channels.fractions[a]);
    }
    TotalFit fit = common;
    attempt(fit, sizes, rough_evaluations);
  }
  best.run(1, fine_allowance, static_cast<int>(effort * fine_evaluations));
  return GuessedPartials{best.solver.targets(),
                         rows.gaps(best.solver.partials()).norm() / std::sqrt(rows.excess.size())};
}

}  // namespace

GuessedPartials guess_partials(std::span<const TotalScattering> totals, const Channels& channels,
                               const StatePoint& state, const Charges& charges,
                               std::span<const PairStart> starts) {
  double shown = 0;
  for (const TotalScattering& total : totals)
    shown = std::max(shown, neighbour_distance(total.table, state));
  // The narrow bond of a network needs the finer cells of the second.
  for (const double length : {std::min(hidden_distance * shown, state.spacing()), shown}) {
    if (auto guess = guess_at(length, totals, channels, state, charges, starts))
      return std::move(*guess);
  }
  throw InputError("target.total_scattering",
                   "theory finds no liquid to start from at this temperature; check the density "
                   "and the charges, or give each pair a `core` or a softer `reference`");
}

}  // namespace pairinv
