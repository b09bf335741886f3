#include "fit/curve_fit.h"

#include <algorithm>
#include <utility>

#include "fit/parameters.h"

namespace pairinv {
namespace {

constexpr double large_term = 30;  // kT; a term of this visible size costs one unit of χ²

/// The least-squares problem in the shape parameters, with the amplitudes projected out.
class Projection {
 public:
  Projection(const ChannelGrid& grid, const Goal& goal, Potential start, const SplinePrior& prior)
      : grid_(grid), goal_(goal), potential_(std::move(start)) {
    for (const ParameterIndex index : free_parameters(potential_)) {
      (index.in(potential_).kind == Kind::amplitude ? amplitudes_ : shapes_).push_back(index);
    }
    const Index count = std::ssize(amplitudes_);
    design_ = Matrix::Zero(goal.data.size() + count, count);
    sizes_ = Vector::Ones(count);
    held_ = Matrix::Zero(design_.rows(), std::ssize(potential_.terms));
    std::vector<Index> spline;
    for (Index j = 0; j < count; ++j) {
      if (potential_.terms[amplitudes_[j].term].form == Form::spline) spline.push_back(j);
    }
    design_.bottomRows(count).diagonal().setConstant(1 / large_term);
    for (std::size_t term = 0; term < potential_.terms.size(); ++term) tabulate(term);
    if (prior.root.size() > 0) {
      design_.bottomRows(count)(spline, spline) =
          prior.root * sizes_(spline).cwiseInverse().asDiagonal();
    }
  }

  [[nodiscard]] const Potential& potential() const { return potential_; }
  [[nodiscard]] Index rows() const { return design_.rows(); }

  [[nodiscard]] Vector scaled_shapes() const {
    Vector scaled(shapes_.size());
    for (Index j = 0; j < scaled.size(); ++j)
      scaled[j] = to_scaled(shapes_[j].in(potential_), grid_.length());
    return scaled;
  }

  Vector residuals(const Vector& scaled) {
    std::vector<bool> changed(potential_.terms.size());
    for (Index j = 0; j < scaled.size(); ++j) {
      Parameter& parameter = shapes_[j].in(potential_);
      const double value = from_scaled(parameter, scaled[j], grid_.length());
      if (std::exchange(parameter.value, value) != value) changed[shapes_[j].term] = true;
    }
    for (std::size_t term = 0; term < changed.size(); ++term) {
      if (changed[term]) tabulate(term);
    }
    solve_amplitudes();
    return current_residuals();
  }

  /// Kaufman's approximation, which is exact in the gradient.
  Matrix jacobian(const Vector& scaled) {
    // In scaled units. The difference is taken backwards if a longer probe meets the upper bound.
    constexpr double difference_step = 1e-6;
    constexpr double probe = 1e-4;
    constexpr double rounding = 1e-12;  // relative, of the way to the scaled value and back
    const Vector base = residuals(scaled);
    Matrix columns(rows(), scaled.size());
    for (Index j = 0; j < scaled.size(); ++j) {
      Parameter& parameter = shapes_[j].in(potential_);
      const double value = parameter.value;
      const double centre = to_scaled(parameter, grid_.length());
      const double step = from_scaled(parameter, centre + probe, grid_.length()) > value
                              ? difference_step
                              : -difference_step;
      const Vector before = contribution(shapes_[j].term);
      parameter.value = from_scaled(parameter, centre + step, grid_.length());
      columns.col(j).setZero();
      columns.col(j).head(goal_.data.size()) =
          goal_.root * (contribution(shapes_[j].term) - before) / step;
      parameter.value = value;
      // A parameter that presses against its bound stays there.
      const double downhill = std::copysign(difference_step, -columns.col(j).dot(base));
      const double moved = from_scaled(parameter, centre + downhill, grid_.length());
      if (std::abs(moved - value) <= rounding * std::abs(value)) columns.col(j).setZero();
    }
    const Matrix open = design_(Eigen::all, open_);
    return columns - product(open, solve_least_squares(open, columns));
  }

  /// With the amplitudes that the potential holds.
  [[nodiscard]] Vector current_residuals() const {
    Vector normalised(sizes_.size());
    for (Index j = 0; j < sizes_.size(); ++j)
      normalised[j] = amplitudes_[j].in(potential_).value * sizes_[j];
    return design_ * normalised - wanted();
  }

 private:
  [[nodiscard]] Vector wanted() const {
    Vector data = -held_.rowwise().sum();
    data.head(goal_.data.size()) += goal_.data;
    return data;
  }

  /// The term's profile, with a free amplitude rescaled so that the term keeps its size.
  [[nodiscard]] Vector contribution(std::size_t term) const {
    constexpr double least_size = 1e-280;  // a profile that has underflowed gives 0, not 0 / 0
    for (const Index j : open_) {
      if (amplitudes_[j].term != term) continue;
      const Vector unit =
          unit_profile(grid_, potential_, potential_.terms[term], amplitudes_[j].parameter);
      return unit * (amplitudes_[j].in(potential_).value * sizes_[j] /
                     std::max(visible_size(grid_, unit), least_size));
    }
    return grid_.of(potential_.terms[term], potential_.cutoff, potential_.shift);
  }

  void tabulate(std::size_t term) {
    // Between these, the square of a size is within the range of a double.
    constexpr double least_size = 1e-150;
    constexpr double largest_size = 1e150;
    const Index data = goal_.data.size();
    Term held = potential_.terms[term];
    for (Index j = 0; j < sizes_.size(); ++j) {
      if (amplitudes_[j].term != term) continue;
      const Vector unit = unit_profile(grid_, potential_, held, amplitudes_[j].parameter);
      const double size = visible_size(grid_, unit);
      const bool usable = size > least_size && size < largest_size;
      sizes_[j] = usable ? size : 1;
      design_.col(j).head(data) = usable ? Vector(goal_.root * (unit / size)) : Vector::Zero(data);
      held.parameters[amplitudes_[j].parameter].value = 0;
    }
    const bool contributes =
        held.form == Form::hard_core ||
        std::any_of(held.parameters.begin(), held.parameters.end(),
                    [](const Parameter& p) { return p.kind == Kind::amplitude && p.value != 0; });
    if (contributes) {
      held_.col(static_cast<Index>(term)).head(data) =
          goal_.root * grid_.of(held, potential_.cutoff, potential_.shift);
    }
  }

  /// An amplitude that leaves its bounds is held there, and the rest are solved for again.
  void solve_amplitudes() {
    open_.clear();
    for (Index j = 0; j < sizes_.size(); ++j) open_.push_back(j);
    Vector data = wanted();
    for (bool clamped = true; clamped;) {
      const Vector solution = solve_least_squares(design_(Eigen::all, open_), data);
      std::vector<Index> still_open;
      for (Index i = 0; i < solution.size(); ++i) {
        const Index j = open_[i];
        Parameter& parameter = amplitudes_[j].in(potential_);
        const double value = solution[i] / sizes_[j];
        parameter.value = std::clamp(value, parameter.lower, parameter.upper);
        if (value < parameter.lower || value > parameter.upper) {
          data -= design_.col(j) * (parameter.value * sizes_[j]);
        } else {
          still_open.push_back(j);
        }
      }
      clamped = still_open.size() < open_.size();
      open_ = still_open;
    }
  }

  const ChannelGrid& grid_;
  const Goal& goal_;
  Potential potential_;
  std::vector<ParameterIndex> amplitudes_;
  std::vector<ParameterIndex> shapes_;
  Matrix design_;  ///< a column an amplitude, at unit size; penalty rows below the goal's
  Vector sizes_;
  Matrix held_;  ///< a column a term: the part with fixed amplitudes
  std::vector<Index> open_;
};

Fit fit_under_prior(const ChannelGrid& grid, const Goal& goal, Potential start,
                    const SplinePrior& prior, int evaluations) {
  // The solver knows no bounds; if it ends beyond one, it restarts from on it.
  constexpr int most_passes = 3;
  constexpr double rounding = 1e-9;  // scaled parameters that moved less were within their bounds
  Projection projection(grid, goal, std::move(start), prior);
  const LeastSquaresProblem problem{projection.rows(),
                                    [&](const Vector& x) { return projection.residuals(x); },
                                    [&](const Vector& x) { return projection.jacobian(x); }};
  Vector shapes = projection.scaled_shapes();
  double cost = infinity;
  for (int pass = 0; pass < most_passes; ++pass) {
    const Vector found = evaluations > 0 ? minimise_squares(problem, shapes, evaluations) : shapes;
    cost = projection.residuals(found).squaredNorm();
    shapes = projection.scaled_shapes();
    if ((shapes - found).norm() < rounding) break;
  }
  return {projection.potential(), prior, std::isfinite(cost) ? cost : infinity};
}

void place_knots(const ChannelGrid& grid, double cutoff, Term& term) {
  if (term.form != Form::spline || term.parameters.size() > 1) return;
  const Parameter blank = term.parameters.empty() ? Parameter{"coefficients"} : term.parameters[0];
  if (term.knots.size() <= 2) {
    const bool ranged = term.knots.size() == 2;
    term.knots = spline_knots(grid, ranged ? term.knots[0] : grid.inner_radius(),
                              ranged ? term.knots[1] : cutoff, term.intervals);
  }
  term = make_spline(term.knots);
  term.parameters.assign(term.parameters.size(), blank);
}

}  // namespace

double Fit::bic(const ChannelGrid& grid) const {
  constexpr Index least_observations = 50;  // a short grid must not make parameters cheap
  constexpr int prior_parameters = 2;       // three, but each is only picked from a coarse ladder
  const auto coefficients = static_cast<int>(prior.root.rows());
  const int counted =
      potential.free_parameters() + (coefficients > 0 ? prior_parameters - coefficients : 0);
  return cost + prior.occam_cost +
         counted * std::log(static_cast<double>(std::max<Index>(grid.nodes(), least_observations)));
}

Fit fit_curve(const ChannelGrid& grid, const Goal& goal, Potential start, int evaluations) {
  // The prior is chosen about a first fit, and again once the other terms have settled.
  constexpr int prior_rounds = 2;
  if (spline_columns(start).empty())
    return fit_under_prior(grid, goal, std::move(start), {}, evaluations);
  Fit fit = fit_under_prior(grid, goal, std::move(start), {}, 0);
  for (int round = 0; round < prior_rounds; ++round) {
    fit = fit_under_prior(grid, goal, fit.potential, choose_spline_prior(grid, goal, fit.potential),
                          evaluations);
  }
  return fit;
}

double cost_of(const ChannelGrid& grid, const Goal& goal, const Potential& potential,
               const Fit& like) {
  return Projection(grid, goal, potential, like.prior).current_residuals().squaredNorm();
}

Potential complete_potential(const ChannelGrid& grid, const Goal& goal, Potential listed) {
  // A fit with a spline costs more, and the spline makes up for a poor local minimum.
  constexpr int starts = 40;
  constexpr int starts_with_spline = 6;
  constexpr double least_gain = 1e-3;  // in BIC; less is the same minimum, and the first find stays
  for (Term& term : listed.terms) place_knots(grid, listed.cutoff, term);
  Potential open = listed;
  for (Term& term : open.terms) {
    for (Parameter& parameter : term.parameters) {
      parameter.fixed = parameter.is_set();
      parameter.tie.clear();
    }
  }
  if (open.free_parameters() == 0) return listed;

  RandomStream random({});
  Fit best;
  for (int start = 0; start < (open.find(Form::spline) == nullptr ? starts : starts_with_spline);
       ++start) {
    Potential drawn = open;
    for (Term& term : drawn.terms) draw_unset(term, grid, open.cutoff, random);
    Fit fit = fit_curve(grid, goal, drawn);
    if (start == 0 || fit.bic(grid) < best.bic(grid) - least_gain) best = std::move(fit);
  }
  for (const ParameterIndex index : free_parameters(open))
    index.in(listed).value = index.in(best.potential).value;
  return listed;
}

}  // namespace pairinv
