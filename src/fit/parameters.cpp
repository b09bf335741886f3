#include "fit/parameters.h"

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

double to_scaled(const Parameter& parameter, double length) {
  if (parameter.kind == Kind::length || parameter.kind == Kind::exponent) {
    return std::log(std::max(parameter.value, 1e-300));
  }
  return parameter.kind == Kind::position ? parameter.value / length : parameter.value;
}

double from_scaled(const Parameter& parameter, double scaled, double length) {
  double value = parameter.kind == Kind::position ? scaled * length : scaled;
  if (parameter.kind == Kind::length)
    value = std::clamp(std::exp(scaled), 1e-4 * length, 1e4 * length);
  if (parameter.kind == Kind::exponent) value = std::clamp(std::exp(scaled), 1e-3, 100.0);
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
  return values.cwiseProduct(grid.visibility()).stableNorm() / 3;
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
    constexpr double step = 1e-5;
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
  const double length = grid.length();
  const double inner = std::max(grid.inner_radius(), 0.05 * length);
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, random.uniform());
  };
  for (Parameter& parameter : term.parameters) {
    if (parameter.is_set() || parameter.kind == Kind::amplitude) continue;
    double value = 2 * pi * random.uniform();
    if (parameter.name == "exponent") {
      value = term.form == Form::yukawa ? between(0.3, 6) : between(3, 20);
    } else if (parameter.name == "center") {
      value = random.uniform() < 0.2 ? 0 : between(0.8 * inner, cutoff);
    } else if (parameter.name == "cos_length") {
      value = between(0.06, 0.6) * length;
    } else if (parameter.name == "sigma") {
      const bool is_diameter = !takes_cosine(term.form);
      value = is_diameter ? between(inner, 1.3 * inner) : between(0.03, 1.5) * length;
    }
    parameter.value = std::clamp(value, parameter.lower, parameter.upper);
  }
}

std::vector<double> spline_knots(const ChannelGrid& grid, double from, double to, int intervals) {
  // Even steps in ln(r + offset), from about 0.04 lengths at the first peak.
  const double offset = std::max(0.5 * grid.length() - from, 0.0);
  const double span = std::log((to + offset) / (from + offset));
  if (intervals == 0)
    intervals = std::max(static_cast<int>(std::lround(span / (offset > 0 ? 0.07 : 0.04))), 3);
  std::vector<double> knots(intervals);
  for (int i = 0; i < intervals; ++i)
    knots[i] = (from + offset) * std::exp(span * i / intervals) - offset;
  knots.front() = from;
  knots.push_back(to);
  return knots;
}

}  // namespace pairinv
