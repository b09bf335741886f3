#include "posterior/parameters.h"

#include <algorithm>

namespace pairinv {

std::vector<ParameterIndex> free_parameters(const Potential& potential) {
  std::vector<ParameterIndex> indices;
  for (std::size_t term = 0; term < potential.terms.size(); ++term) {
    for (std::size_t i = 0; i < potential.terms[term].parameters.size(); ++i) {
      if (potential.terms[term].parameters[i].is_free()) indices.push_back({term, i});
    }
  }
  return indices;
}

ParameterPrior weak_prior(const ChannelGrid& grid, const Potential& potential) {
  constexpr double large_term = 30;
  constexpr double large_coefficient = 3;
  const std::vector<ParameterIndex> indices = free_parameters(potential);
  ParameterPrior prior{Vector::Zero(std::ssize(indices)),
                       Vector::Constant(std::ssize(indices), infinity)};
  for (Index j = 0; j < prior.spread.size(); ++j) {
    const Term& term = potential.terms[indices[j].term];
    if (indices[j].in(potential).kind != Kind::amplitude) continue;
    prior.spread[j] = large_term;
    if (term.form != Form::spline) continue;
    const double size =
        grid.thermal_energy() *
        visible_size(grid, unit_profile(grid, potential, term, indices[j].parameter));
    if (size > 0) prior.spread[j] = large_coefficient * size;
  }
  return prior;
}

double to_scaled(const Parameter& parameter, double length) {
  constexpr double least_value = 1e-300;  // a bound of 0 still has a logarithm
  if (parameter.kind == Kind::length || parameter.kind == Kind::exponent) {
    return std::log(std::max(parameter.value, least_value));
  }
  return parameter.kind == Kind::position ? parameter.value / length : parameter.value;
}

double from_scaled(const Parameter& parameter, double scaled, double length) {
  // Far outside what a fit needs; they keep a wild step of the solver from overflowing a term.
  constexpr double least_length = 1e-4;  // in structure lengths
  constexpr double largest_length = 1e4;
  constexpr double least_exponent = 1e-3;
  constexpr double largest_exponent = 100.0;
  double value = parameter.kind == Kind::position ? scaled * length : scaled;
  if (parameter.kind == Kind::length)
    value = std::clamp(std::exp(scaled), least_length * length, largest_length * length);
  if (parameter.kind == Kind::exponent)
    value = std::clamp(std::exp(scaled), least_exponent, largest_exponent);
  return std::clamp(value, parameter.lower, parameter.upper);
}

Vector unit_profile(const ChannelGrid& grid, const Potential& potential, Term term,
                    std::size_t amplitude) {
  for (Parameter& parameter : term.parameters) {
    if (parameter.kind == Kind::amplitude) parameter.value = 0;
  }
  term.parameters[amplitude].value = 1;
  return grid.of(term, potential.cutoff, potential.shift);
}

double visible_size(const ChannelGrid& grid, const Vector& values) {
  constexpr double norm_of_unit_bump = 3;  // about √10, for a height of 1 over ten radii
  return stable_norm(values.cwiseProduct(grid.visibility())) / norm_of_unit_bump;
}

Matrix tangent(const ChannelGrid& grid, const Potential& potential) {
  const std::vector<ParameterIndex> indices = free_parameters(potential);
  Matrix columns(grid.size(), std::ssize(indices));
  for (Index j = 0; j < columns.cols(); ++j) {
    Term term = potential.terms[indices[j].term];
    Parameter& parameter = term.parameters[indices[j].parameter];
    if (parameter.kind == Kind::amplitude) {
      columns.col(j) = unit_profile(grid, potential, term, indices[j].parameter);
      continue;
    }
    constexpr double step = 1e-5;  // ∛ε balances rounding and truncation in a central difference
    const double centre = to_scaled(parameter, grid.length());
    parameter.lower = -infinity;
    parameter.upper = infinity;
    const auto at = [&](double scaled) {
      parameter.value = from_scaled(parameter, scaled, grid.length());
      return grid.of(term, potential.cutoff, potential.shift);
    };
    const Vector above = at(centre + step);
    columns.col(j) = (above - at(centre - step)) / (2 * step);
  }
  return columns;
}

void draw_unset(Term& term, const ChannelGrid& grid, double cutoff, RandomStream& random) {
  // The ranges of starting values, drawn evenly in the logarithm. The fit may leave them.
  struct Range {
    double low, high;
  };
  constexpr Range power_exponents{3, 20};    // from dipolar to steeper than Lennard-Jones
  constexpr Range yukawa_exponents{0.3, 6};  // about Coulomb's 1
  // In structure lengths. A liquid's own oscillation has a cos_length of about 1 / 2π.
  constexpr Range cos_lengths{0.06, 0.6};
  constexpr Range widths{0.03, 1.5};    // from a cell of the grid to more than a shell
  constexpr double least_inner = 0.05;  // a soft core has none, but the ranges must start above 0
  // In units of the closest approach: a diameter lies just outside it, a bump may lie just inside.
  constexpr double largest_diameter = 1.3;
  constexpr double least_centre = 0.8;
  constexpr double share_at_origin = 0.2;  // of the centres, as in a Gaussian core
  const double length = grid.length();
  const double inner = std::max(grid.inner_radius(), least_inner * length);
  const auto between = [&](Range range) {
    return range.low * std::pow(range.high / range.low, random.uniform());
  };
  for (Parameter& parameter : term.parameters) {
    if (parameter.is_set() || parameter.kind == Kind::amplitude) continue;
    double value = 2 * pi * random.uniform();
    if (grid.is_bonded() && parameter.name == "center") {
      value = std::lerp(grid.edges()[0], grid.edges()[grid.nodes()], random.uniform());
    } else if (grid.is_bonded() && term.form == Form::fene) {
      value = grid.edges()[grid.nodes()] * between({1, 2});
    } else if (parameter.name == "exponent") {
      value = between(term.form == Form::yukawa ? yukawa_exponents : power_exponents);
    } else if (parameter.name == "center") {
      value = random.uniform() < share_at_origin ? 0 : between({least_centre * inner, cutoff});
    } else if (parameter.name == "cos_length") {
      value = between(cos_lengths) * length;
    } else if (is_edge(term.form)) {
      value = between({inner, cutoff});
    } else if (parameter.name == "sigma") {
      const bool is_diameter = !takes_cosine(term.form);
      value = is_diameter ? between({inner, largest_diameter * inner}) : between(widths) * length;
    }
    parameter.value = std::clamp(value, parameter.lower, parameter.upper);
  }
}

double knot_offset(const ChannelGrid& grid, double first_knot) {
  constexpr double least_start = 0.5;  // in structure lengths
  return std::max(least_start * grid.length() - first_knot, 0.0);
}

std::vector<double> spline_knots(const ChannelGrid& grid, double from, double to, int intervals) {
  // Even steps in ln(r + offset), of about 0.04 lengths at first. A soft core starts from half a
  // length, so it needs the larger step for that.
  constexpr double log_step = 0.04;
  constexpr double soft_core_log_step = 0.07;
  constexpr int least_intervals = 3;  // fewer leave hardly more than one cubic
  const double offset = knot_offset(grid, from);
  const double span = std::log((to + offset) / (from + offset));
  if (intervals == 0)
    intervals =
        std::max(static_cast<int>(std::lround(span / (offset > 0 ? soft_core_log_step : log_step))),
                 least_intervals);
  std::vector<double> knots(intervals);
  for (int i = 0; i < intervals; ++i)
    knots[i] = (from + offset) * std::exp(span * i / intervals) - offset;
  knots.front() = from;
  knots.push_back(to);
  return knots;
}

}  // namespace pairinv
