// Lengths are in units of the grid's diameter σ, and energies in kT.
#include "posterior/prior.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "posterior/bonded_prior.h"
#include "posterior/edges.h"
#include "posterior/ties.h"

namespace pairinv {
namespace {

/// Of the visible size of a term. Each of Lennard-Jones's two has about 4 at the triple point.
constexpr double amplitude_spread = 5;
/// Of the logarithm of a length or an exponent that the user lists.
constexpr double listed_spread = 0.5;

/// A parameter's median, and the standard deviation of its logarithm; of a position or a phase,
/// that of itself. One without a spread is held.
struct UsualValue {
  const char* name = nullptr;
  double value = 0;
  double spread = 0;
};

struct UsualTerm {
  Form form;
  int order;
  double odds;  ///< that a formula has it
  std::array<UsualValue, 3> values;
};

constexpr UsualValue usual_period{"cos_length", 0.13, 0.5};
constexpr UsualValue any_phase{"phase", 0, 2};
constexpr UsualValue any_edge{"sigma", 1.5, 0.35};
constexpr std::array<UsualTerm, 12> usual_table{{
    {Form::power_law, 1, 1, {{{"exponent", 12, 0.4}}}},     // a wall
    {Form::exponential, 1, 0.4, {{{"sigma", 0.09, 0.5}}}},  // Born and Mayer's wall, or Morse's
    {Form::power_law, 1, 1, {{{"exponent", 5.5, 0.4}}}},    // dispersion, dipoles
    {Form::exponential, 1, 0.3, {{{"sigma", 0.25, 0.6}}}},  // Morse's tail
    {Form::yukawa, 1, 0.05, {{{"sigma", 0.5, 0.8}, {"exponent", 1}}}},
    {Form::gamma, 1, 0.01, {{{"sigma", 0.4, 0.6}}}},
    {Form::exponential, 2, 0.05, {{{"sigma", 0.8, 0.6}, {"center", 0}}}},        // a Gaussian core
    {Form::exponential, 2, 0.1, {{{"sigma", 0.3, 0.6}, {"center", 1.4, 0.5}}}},  // a bump
    {Form::power_law, 1, 0.02, {{{"exponent", 3, 0.4}, usual_period, any_phase}}},  // Friedel's
    {Form::exponential, 1, 0.02, {{{"sigma", 0.6, 0.6}, usual_period, any_phase}}},
    {Form::step, 1, 0.01, {any_edge}},
    {Form::ramp, 1, 0.005, {any_edge}},
}};
/// Most potentials have one wall and one tail. No kind has higher odds than these for a second
/// term.
constexpr double repeat_odds = 0.1;
/// Narrower or steeper features would slip between the radii of the grid.
constexpr double least_length = 0.02;
constexpr double least_width = 0.05;
constexpr double largest_exponent = 50;

/// Cutoffs lie on a ladder of this ratio from here on. Each is less likely than the one before by
/// this power of the ratio, and the last stands for all beyond it too.
constexpr double cutoff_ratio = 1.03;
constexpr double least_cutoff = 1.1;
constexpr double cutoff_decay = 1;
/// Simulations often switch a potential off smoothly. Every second rung has that case too, with
/// these odds against a shift, over this share of the cutoff.
constexpr double switch_odds = 0.5;
constexpr double switch_share = 0.2;
/// Programs differ in how they switch. So the factor has the first sines of that stretch, this
/// high.
constexpr std::array switch_spreads{0.3, 0.2, 0.1, 0.05};

/// The ladders of the process, all of whose rungs are equally likely: its correlation length in
/// ln r, the power of its envelope, its end, and its height at σ.
constexpr std::array process_widths{0.06, 0.12, 0.24, 0.48};
constexpr std::array process_decays{2.0, 5.0, 8.0};
constexpr double end_ratio = 1.3;
constexpr double lowest_height = 0.003;
constexpr double highest_height = 3;
constexpr Index height_count = 9;
/// Matérn's ν.
constexpr double smoothness = 3.5;
/// Waves with less than this share of the longest one's amplitude are left out.
constexpr double least_wave = 2e-3;
/// In ln r. The envelope is level further inside σ than this, or it would swamp a soft core.
constexpr double envelope_depth = 0.25;

/// Cosines with Matérn's spectrum that vanish at `end` (Solin and Särkkä, Stat. Comput. 30, 419).
Matrix process_columns(const ChannelGrid& grid, double width, double decay, double end) {
  const double offset = knot_offset(grid, grid.inner_radius());
  const auto scaled = [&](double r) { return std::log((r + offset) / (grid.diameter() + offset)); };
  const Eigen::ArrayXd x =
      grid.radii().head((grid.radii().array() < end).count()).unaryExpr(scaled);
  const Eigen::ArrayXd envelope = (-decay * x.max(-envelope_depth)).exp();
  // The waves are level at their origin, so that lies inside the first radius.
  const double origin = scaled(grid.inner_radius()) - width;
  const double span = scaled(end) - origin;
  // No wave is shorter than a spline can follow.
  const double shortest = (span - width) / std::ssize(spline_knots(grid, grid.inner_radius(), end));
  const auto wavenumber = [&](Index j) { return (static_cast<double>(j) + 0.5) * pi / span; };
  const auto amplitude = [&](Index j) {
    return std::pow(1 + square(wavenumber(j) * width) / (2 * smoothness), -(smoothness + 0.5) / 2);
  };
  Index count = 1;
  while (wavenumber(count) * shortest < pi && amplitude(count) > least_wave * amplitude(0)) ++count;
  Matrix columns(x.size(), count);
  for (Index j = 0; j < count; ++j)
    columns.col(j) = amplitude(j) * envelope * (wavenumber(j) * (x - origin)).cos();
  return columns * std::sqrt(2 * std::sqrt(2 * pi) * width / span);
}

/// Of a parameter's prior if that is uniform between its bounds, and else `usual`.
double bounded_spread(const Parameter& parameter, double unit, double usual) {
  const double range = parameter.kind == Kind::length || parameter.kind == Kind::exponent
                           ? std::log(parameter.upper / parameter.lower)
                           : (parameter.upper - parameter.lower) * unit;
  return std::min(range / std::sqrt(12.0), usual);
}

Index rows_within(const ChannelGrid& grid, double cutoff) {
  return std::max<Index>((grid.radii().array() <= cutoff).count(), 1);
}

/// How another shape of the switch would change a formula with these values, up to its cutoff.
Matrix switch_changes(const ChannelGrid& grid, const Vector& values, double cutoff) {
  const Index rows = rows_within(grid, cutoff);
  const Eigen::ArrayXd left =
      ((1 - grid.radii().head(rows).array() / cutoff) / switch_share).min(1);
  Matrix changes(rows, switch_spreads.size());
  for (Index j = 0; j < changes.cols(); ++j)
    changes.col(j) = switch_spreads.at(j) * (pi * static_cast<double>(j + 1) * left).sin();
  return values.head(rows).asDiagonal() * changes;
}

}  // namespace

double switch_factor(double share_of_cutoff) {
  const double left = std::clamp((1 - share_of_cutoff) / switch_share, 0.0, 1.0);
  return square(left) * (3 - 2 * left);
}

Basis& Basis::operator+=(const Basis& other) {
  potential.terms.insert(potential.terms.end(), other.potential.terms.begin(),
                         other.potential.terms.end());
  prior = {stack(prior.usual, other.prior.usual), stack(prior.spread, other.prior.spread)};
  kinds.insert(kinds.end(), other.kinds.begin(), other.kinds.end());
  return *this;
}

Basis Basis::without(std::size_t term) const {
  Basis rest = *this;
  std::vector<Index> kept;
  for (Index j = 0; const ParameterIndex index : free_parameters(potential)) {
    if (index.term != term) kept.push_back(j);
    ++j;
  }
  rest.prior = {prior.usual(kept), prior.spread(kept)};
  rest.potential.terms.erase(rest.potential.terms.begin() + static_cast<long>(term));
  rest.kinds.erase(rest.kinds.begin() + static_cast<long>(term));
  return rest;
}

double Basis::log_odds() const {
  double sum = 0;
  for (auto kind = kinds.begin(); kind != kinds.end(); ++kind) {
    if (*kind == listed_kind) continue;
    const auto earlier = static_cast<double>(std::count(kinds.begin(), kind, *kind));
    const double odds = usual_table.at(*kind).odds;
    sum += std::log(earlier > 0 ? std::min(odds, repeat_odds) / (1 + earlier) : odds);
  }
  return sum;
}

std::vector<Basis> usual_terms(const ChannelGrid& grid, std::span<const Form> families,
                               double least_exponent) {
  std::vector<Basis> all;
  for (int kind = 0; kind < std::ssize(usual_table); ++kind) {
    const auto& [form, order, odds, values] = usual_table.at(kind);
    // Forms that diverge at the origin need a core or a wall that hides it.
    const bool diverges = form == Form::power_law || form == Form::yukawa;
    if (std::ranges::count(families, form) == 0 || (diverges && grid.inner_radius() == 0)) continue;
    Term term = make_term(form, values.back().name != nullptr, order);
    std::vector<double> usual{0};
    std::vector<double> spreads{amplitude_spread};
    for (const UsualValue& one : values) {
      if (one.name == nullptr) break;
      Parameter& parameter = term[one.name];
      const bool is_distance = parameter.kind == Kind::length || parameter.kind == Kind::position;
      parameter.value = one.value * (is_distance ? grid.diameter() : 1);
      if (parameter.kind == Kind::length && !is_edge(form))
        parameter.lower = grid.length() * (order > 1 || term.cosine ? least_width : least_length);
      parameter.fixed = one.spread == 0;
      if (parameter.fixed) continue;
      usual.push_back(to_scaled(parameter, grid.length()));
      spreads.push_back(one.spread *
                        (parameter.kind == Kind::position ? grid.diameter() / grid.length() : 1));
    }
    if (form == Form::power_law) {
      term["exponent"].lower = term.cosine ? 0 : least_exponent;
      term["exponent"].upper = largest_exponent;
    }
    all.push_back({{{term}}, {to_vector(usual), to_vector(spreads)}, {kind}});
  }
  return all;
}

Basis listed_basis(const ChannelGrid& grid, const Potential& potential) {
  Basis basis{potential, weak_prior(grid, potential),
              std::vector(potential.terms.size(), listed_kind)};
  for (Index j = 0; const ParameterIndex index : free_parameters(potential)) {
    const Parameter& parameter = index.in(potential);
    if (parameter.kind == Kind::amplitude) {
      const double size = visible_size(
          grid, unit_profile(grid, potential, potential.terms[index.term], index.parameter));
      basis.prior.spread[j++] =
          bounded_spread(parameter, std::max(size, tiny),
                         std::max(amplitude_spread, std::abs(parameter.value) * size));
    } else {
      basis.prior.usual[j] = to_scaled(parameter, grid.length());
      basis.prior.spread[j++] = bounded_spread(parameter, 1 / grid.length(), listed_spread);
    }
  }
  return basis;
}

double draw_shapes(const ChannelGrid& grid, Basis& basis, RandomStream& random) {
  double chi2 = 0;
  for (Index j = 0; const ParameterIndex index : free_parameters(basis.potential)) {
    Parameter& parameter = index.in(basis.potential);
    if (parameter.kind != Kind::amplitude) {
      const double normal = standard_normals(1, random)[0];
      parameter.value = from_scaled(
          parameter, basis.prior.usual[j] + basis.prior.spread[j] * normal, grid.length());
      chi2 += square(normal);
    }
    ++j;
  }
  return chi2;
}

Shape formula_shape(const ChannelGrid& grid, const Basis& basis) {
  const Potential& potential = basis.potential;
  Shape shape{grid.of(potential), tangent(grid, potential), basis.log_odds()};
  // The amplitude comes first in its term. A change of shape then keeps the term's visible size.
  Vector unit;
  std::size_t unit_term = potential.terms.size();
  for (Index j = 0; const ParameterIndex index : free_parameters(potential)) {
    const Parameter& parameter = index.in(potential);
    auto column = shape.columns.col(j);
    if (parameter.kind == Kind::amplitude) {
      shape.mean -= parameter.value * column;
      unit = column /= std::max(visible_size(grid, column), std::sqrt(tiny));
      unit_term = index.term;
    } else {
      if (unit_term == index.term) {
        const Vector seen = grid.visibility().cwiseAbs2().cwiseProduct(unit);
        column -= unit * seen.dot(column) / std::max(seen.dot(unit), tiny);
      }
      shape.mean += column * (basis.prior.usual[j] - to_scaled(parameter, grid.length()));
    }
    column *= basis.prior.spread[j++];
  }
  return shape;
}

Cutoffs usual_cutoffs(const ChannelGrid& grid, double reach) {
  Cutoffs cutoffs{{reach}};
  while (cutoffs.values.back() > cutoff_ratio * least_cutoff * grid.diameter())
    cutoffs.values.push_back(cutoffs.values.back() / cutoff_ratio);
  Vector logarithms = -cutoff_decay * to_vector(cutoffs.values).array().log();
  logarithms[0] -= std::log(1 - std::pow(cutoff_ratio, -cutoff_decay));
  const Index shifted = logarithms.size();
  for (Index j = 1; j < shifted; j += 2) {
    cutoffs.values.push_back(cutoffs.values[j]);
    logarithms = stack(logarithms, Vector::Constant(1, logarithms[j] + std::log(switch_odds)));
  }
  cutoffs.first_switched = shifted;
  cutoffs.log_priors = normalised(logarithms).array().log();
  return cutoffs;
}

Quadratic before_switch(const ChannelGrid& grid, const Quadratic& chi2, const Potential& formula) {
  const Block shapes{
      0, grid.size(), {{{}, switch_changes(grid, grid.of(formula), formula.cutoff)}}};
  const Quadratic rest = Posterior(chi2, {shapes, shapes}).cavity(0);
  Vector factors = Vector::Ones(grid.size());
  factors.head(grid.nodes()) = (grid.radii() / formula.cutoff).unaryExpr(&switch_factor);
  return {factors.asDiagonal() * rest.curvature * factors.asDiagonal(),
          factors.cwiseProduct(rest.slope), rest.centre};
}

Block formula_block(const ChannelGrid& grid, std::span<const Basis> bases, const Cutoffs& cutoffs) {
  Block block{0, grid.size(), {}};
  const Index nodes = grid.nodes();
  for (Basis basis : bases) {
    basis.potential.shift = false;
    basis.potential.cutoff = infinity;
    const Shape whole = formula_shape(grid, basis);
    const Vector fitted = grid.of(basis.potential);
    const Matrix values = beside(whole.mean, whole.columns).topRows(nodes);
    for (Index j = 0; const double cutoff : cutoffs.values) {
      const Index rows = rows_within(grid, cutoff);
      Matrix cut = values.topRows(rows);
      if (j >= cutoffs.first_switched) {
        for (Index i = 0; i < rows; ++i) cut.row(i) *= switch_factor(grid.radii()[i] / cutoff);
        cut = beside(cut, switch_changes(grid, fitted, cutoff));
      } else if (const Index inner = std::min(rows, nodes - 1) - 1;
                 cutoffs.are_shifted && inner >= 0) {
        const Vector& r = grid.radii();
        const Eigen::RowVectorXd slope =
            (values.row(inner + 1) - values.row(inner)) / (r[inner + 1] - r[inner]);
        cut.rowwise() -= values.row(inner) + (cutoff - r[inner]) * slope;
      }
      // A cutoff at an edge would make a jump of its own.
      const bool is_allowed = j == 0 || cutoff > cutoff_over_edge * outermost_edge(basis.potential);
      block.shapes.push_back({cut.col(0), cut.rightCols(cut.cols() - 1),
                              is_allowed ? basis.log_odds() + cutoffs.log_priors[j] : -infinity});
      ++j;
    }
  }
  return block;
}

Block process_block(const ChannelGrid& grid, double reach) {
  if (grid.is_bonded()) return bonded_process_block(grid);
  Block block = ladder_block(Matrix(grid.size(), 0), lowest_height, highest_height, height_count);
  block.shapes.clear();
  std::vector<double> ends{reach};
  while (ends.back() > square(end_ratio) * grid.diameter()) ends.push_back(ends.back() / end_ratio);
  for (const double end : ends) {
    for (const double decay : process_decays) {
      for (const double width : process_widths)
        block.shapes.push_back({{}, process_columns(grid, width, decay, end)});
    }
  }
  block.choice = {std::ssize(process_widths) + 1, height_count / 2};
  return block;
}

Matrix smooth_changes(const ChannelGrid& grid, double reach) {
  if (grid.is_bonded()) return bonded_process(grid, bonded_widths[2]);
  const Matrix inner = process_columns(grid, process_widths[1], process_decays[0], reach);
  return stack(inner, Matrix::Zero(grid.size() - inner.rows(), inner.cols()));
}

Matrix faint_changes(const ChannelGrid& grid, double reach) {
  if (grid.is_bonded()) return lowest_height * bonded_process(grid, bonded_widths.back());
  return lowest_height *
         process_columns(grid, process_widths.back(), process_decays[0], end_ratio * reach)
             .topRows((grid.radii().array() < reach).count());
}

Block listed_block(const PotentialGrid& grids, Potentials potentials) {
  for (Potential& potential : potentials)
    std::erase_if(potential.terms, [](const Term& term) { return term.form == Form::spline; });
  Matrix ties = tied_tangent(grids, potentials);
  for (Index j = 0; const std::string& label : tie_labels(potentials)) {
    const Parameter& parameter = tied_parameter(potentials, label);
    auto column = ties.col(j++);
    column *=
        bounded_spread(parameter, 1,
                       parameter.kind == Kind::amplitude
                           ? amplitude_spread / std::max(grids.extent(column), std::sqrt(tiny))
                           : listed_spread);
  }
  Vector mean = grids.of(potentials);
  const Matrix columns = grids.join([&](int c) {
    // Theory bounds a long-ranged amplitude, and the fit must not wander from there.
    Potential usual = potentials[c];
    if (Term* tail = usual.find(Form::long_range)) {
      Parameter& epsilon = (*tail)["epsilon"];
      if (epsilon.is_free() && std::isfinite(epsilon.upper - epsilon.lower))
        epsilon.value = std::midpoint(epsilon.lower, epsilon.upper);
    }
    mean(grids.range(c)) = grids[c].of(usual);
    return formula_shape(grids[c], listed_basis(grids[c], usual)).columns;
  });
  return {0, grids.size(), {{mean, beside(columns, ties)}}};
}

}  // namespace pairinv
