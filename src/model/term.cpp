#include "model/term.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace pairinv {
namespace {

Parameter open(const char* name, Kind kind) {
  const bool positive = kind == Kind::length || kind == Kind::exponent;
  return {name, kind, unset, false, positive ? 0 : -infinity, infinity};
}

Parameter held(const char* name, Kind kind, double value) {
  Parameter parameter = open(name, kind);
  parameter.value = value;
  parameter.fixed = true;
  return parameter;
}

/// The order is the one that shapes.cpp reads.
std::vector<Parameter> parameters_of(Form form, int order) {
  const Parameter epsilon = open("epsilon", Kind::amplitude);
  const Parameter sigma = open("sigma", Kind::length);
  const Parameter exponent = open("exponent", Kind::exponent);
  // With M = 1 the centre only rescales epsilon.
  const Parameter center =
      order == 1 ? held("center", Kind::position, 0) : open("center", Kind::position);
  switch (form) {
    case Form::hard_core:
      return {sigma};
    case Form::gamma:
    case Form::lennard_jones:
    case Form::step:
    case Form::ramp:
      return {epsilon, sigma};
    case Form::exponential:
      return {epsilon, sigma, center};
    case Form::yukawa:
      return {epsilon, sigma, center, exponent};
    case Form::power_law:
      return {epsilon, exponent};
    case Form::dzugutov:  // the constants of Dzugutov's definition
      return {epsilon,
              sigma,
              held("A", Kind::number, 5.82),
              held("B", Kind::number, 1.28),
              held("m", Kind::exponent, 16),
              held("a", Kind::number, 1.87),
              held("b", Kind::number, 1.94),
              held("c", Kind::number, 1.1),
              held("d", Kind::number, 0.27)};
    case Form::table:
      return {held("epsilon", Kind::amplitude, 1)};
    case Form::long_range:
      return {epsilon, held("alpha", Kind::exponent, unset)};
    case Form::spline:
      break;
  }
  return {};
}

}  // namespace

const Parameter* Term::find(std::string_view name) const {
  const auto found = std::find_if(parameters.begin(), parameters.end(),
                                  [&](const Parameter& entry) { return entry.name == name; });
  return found == parameters.end() ? nullptr : &*found;
}

const Parameter& Term::operator[](std::string_view name) const {
  if (const Parameter* parameter = find(name)) return *parameter;
  throw std::logic_error(fmt::format("{} has no parameter {}", form_name(form), name));
}

Parameter& Term::operator[](std::string_view name) {
  return parameters[&std::as_const(*this)[name] - parameters.data()];
}

const std::vector<std::string>& form_names() {
  static const std::vector<std::string> names{
      "hard_core",     "gamma",    "exponential", "yukawa",     "power_law", "spline",
      "lennard_jones", "dzugutov", "table",       "long_range", "step",      "ramp"};
  return names;
}

const std::string& form_name(Form form) { return form_names().at(static_cast<std::size_t>(form)); }

bool takes_cosine(Form form) {
  return form == Form::gamma || form == Form::exponential || form == Form::yukawa ||
         form == Form::power_law;
}

Term make_term(Form form, bool cosine, int order) {
  Term term;
  term.form = form;
  term.cosine = cosine;
  term.order = order;
  term.parameters = parameters_of(form, order);
  if (cosine) {
    term.parameters.push_back(open("cos_length", Kind::length));
    term.parameters.push_back(open("phase", Kind::phase));
  }
  return term;
}

Term make_spline(std::vector<double> knots) {
  Term term = make_term(Form::spline);
  term.parameters.assign(knots.size() + 1, {"coefficients", Kind::amplitude, 0});
  term.knots = std::move(knots);
  return term;
}

Term make_table(std::vector<double> r, std::vector<double> v) {
  Term term = make_term(Form::table);
  term.knots = std::move(r);
  term.values = std::move(v);
  return term;
}

Term make_hard_core(double diameter) {
  Term term = make_term(Form::hard_core);
  term["sigma"].value = diameter;
  term["sigma"].fixed = true;
  return term;
}

Term make_long_range(int dimension, double alpha, double epsilon) {
  Term term = make_term(Form::long_range);
  term.dimension = dimension;
  term["alpha"].value = alpha;
  term["epsilon"].value = epsilon;
  return term;
}

double charge_product(const Term& term) {
  const Parameter* product = term.find(charge_product_name);
  return product == nullptr ? 1 : product->value;
}

void set_charge_product(Term& term, double product) {
  term.parameters.push_back(held(charge_product_name, Kind::number, product));
}

std::string label(const Term& term) {
  std::vector<std::string> details;
  if (term.form == Form::spline) details.push_back(fmt::format("{} knots", term.knots.size()));
  if (term.order != 1) details.push_back(fmt::format("M={}", term.order));
  for (const char* name : {"exponent", "alpha"}) {
    if (const Parameter* power = term.find(name)) {
      details.push_back(fmt::format("{:.3g}", power->value));
    }
  }
  if (term.cosine) details.emplace_back("cos");
  if (details.empty()) return form_name(term.form);
  return fmt::format("{}({})", form_name(term.form), fmt::join(details, ", "));
}

}  // namespace pairinv
