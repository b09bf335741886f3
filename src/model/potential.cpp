#include "model/potential.h"

#include <fmt/ranges.h>
#include <algorithm>
#include <utility>

#include "model/bonded.h"

namespace pairinv {
namespace {

/// An inverse power that joins `outside` at `wall` with its value, slope and, if possible,
/// curvature. Where the terms turn over there, their fall further out or their size sets the slope.
RadialFunction wall_function(const RadialFunction& outside, double wall) {
  const double step = 1e-3 * wall;
  const double at = outside(wall);
  const double near = outside(wall + step);
  const double far = outside(wall + 2 * step);
  const double slope = (4 * near - 3 * at - far) / (2 * step);
  const double curvature = (at - 2 * near + far) / (step * step);
  const double force =
      std::max({-slope, (at - outside(1.04 * wall)) / (0.04 * wall), std::abs(at) / wall, 1e-300});
  const double power = std::clamp(wall * curvature / force - 1, 4.0, 30.0);
  return [=](double r) { return at + force * wall / power * (std::pow(wall / r, power) - 1); };
}

}  // namespace

const Term* Potential::find(Form form) const {
  for (const Term& term : terms) {
    if (term.form == form) return &term;
  }
  return nullptr;
}

Term* Potential::find(Form form) {
  const Term* term = std::as_const(*this).find(form);
  return term == nullptr ? nullptr : &terms[term - terms.data()];
}

double Potential::core_diameter() const {
  const Term* core = find(Form::hard_core);
  return core == nullptr ? 0 : (*core)["sigma"].value;
}

double Potential::tail_amplitude() const {
  const Term* tail = find(Form::long_range);
  return tail == nullptr ? 0 : (*tail)["epsilon"].value * charge_product(*tail);
}

int Potential::free_parameters() const {
  int count = 0;
  for (const Term& term : terms) {
    for (const Parameter& parameter : term.parameters) count += parameter.is_free() ? 1 : 0;
  }
  return count;
}

int count_free_parameters(const Potentials& potentials) {
  int count = 0;
  for (const Potential& potential : potentials) count += potential.free_parameters();
  return count + static_cast<int>(tie_labels(potentials).size());
}

std::vector<std::string> tie_labels(const Potentials& potentials) {
  std::vector<std::string> labels;
  for (const Potential& potential : potentials) {
    for (const Term& term : potential.terms) {
      for (const Parameter& parameter : term.parameters) {
        if (!parameter.tie.empty() && std::ranges::count(labels, parameter.tie) == 0)
          labels.push_back(parameter.tie);
      }
    }
  }
  return labels;
}

bool is_short_ranged(const Term& term) {
  return term.form != Form::hard_core && term.form != Form::long_range;
}

RadialFunction bare_function(const Potential& potential) {
  std::vector<RadialFunction> functions;
  for (const Term& term : potential.terms) {
    if (is_short_ranged(term)) functions.push_back(term_function(term));
  }
  return [functions](double r) {
    double sum = 0;
    for (const RadialFunction& function : functions) sum += function(r);
    return sum;
  };
}

RadialFunction short_range_function(const Potential& potential) {
  const RadialFunction bare = bare_function(potential);
  const double cutoff = potential.cutoff;
  const double offset = potential.shift && cutoff > 0 ? bare(cutoff) : 0;
  RadialFunction outside = [=](double r) { return r <= cutoff ? bare(r) - offset : 0.0; };
  if (potential.wall <= 0) return outside;
  return [outside, inside = wall_function(outside, potential.wall),
          wall = potential.wall](double r) { return r < wall ? inside(r) : outside(r); };
}

RadialFunction harmonic_function(const Potential& potential) {
  Potential plain = potential;
  plain.wall = 0;
  return [terms = short_range_function(plain), wall = potential.wall](double r) {
    return terms(std::max(r, wall));
  };
}

RadialFunction channel_function(const Channels& channels, const Potentials& potentials,
                                int channel) {
  if (channels.is_bonded(channel))
    return bonded_function(channels.coordinate(channel), potentials[channel]);
  return (channels.is_radial(channel) ? potential_function
                                      : harmonic_function)(potentials[channel]);
}

RadialFunction potential_function(const Potential& potential) {
  const Term* tail = potential.find(Form::long_range);
  return [short_range = short_range_function(potential), core = potential.core_diameter(),
          long_range = tail == nullptr ? RadialFunction() : term_function(*tail)](double r) {
    if (r < core) return infinity;
    return short_range(r) + (long_range ? long_range(r) : 0);
  };
}

Potential without_needless_wall(Potential potential, double thermal_energy) {
  if (potential.wall <= 0) return potential;
  // Between unlike charges the terms must also outgrow the attraction.
  const auto opposed = [](const Potential& one) -> RadialFunction {
    RadialFunction short_range = short_range_function(one);
    if (one.tail_amplitude() >= 0) return short_range;
    return [short_range, tail = term_function(*one.find(Form::long_range))](double r) {
      return short_range(r) + tail(r);
    };
  };
  const RadialFunction walled = opposed(potential);
  Potential plain = potential;
  plain.wall = 0;
  const RadialFunction terms = opposed(plain);
  const double base = terms(potential.wall);
  double previous = base;
  for (int i = 1; i <= 400; ++i) {
    const double r = potential.wall * std::pow(0.99, i);
    const double value = terms(r);
    const auto boltzmann = [&](double v) { return std::exp((base - v) / thermal_energy); };
    if (!(value >= previous) || std::abs(boltzmann(value) - boltzmann(walled(r))) > 0.05) {
      return potential;
    }
    previous = value;
  }
  return plain;
}

std::string label(const Potential& potential) {
  std::vector<std::string> labels;
  for (const Term& term : potential.terms) labels.push_back(label(term));
  if (labels.empty()) return "no interaction";
  if (std::isinf(potential.cutoff) || std::ranges::none_of(potential.terms, is_short_ranged)) {
    return fmt::format("{}", fmt::join(labels, " + "));
  }
  return fmt::format("{}, cutoff {:.4g}", fmt::join(labels, " + "), potential.cutoff);
}

std::string label(const Channels& channels, const Potentials& potentials) {
  std::vector<std::string> labels;
  for (int c = 0; c < channels.all(); ++c) {
    if (!channels.is_radial(c) && !channels.is_bonded(c) && potentials[c].terms.empty()) continue;
    const std::string name = channels.name(c);
    labels.push_back((name.empty() ? "" : name + ": ") + label(potentials[c]));
  }
  return fmt::format("{}", fmt::join(labels, "; "));
}

}  // namespace pairinv
