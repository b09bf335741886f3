#include "model/term.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace pairinv {
namespace {

const FormDefinition& definition_of(Form form) {
  static const std::vector<FormDefinition> definitions{
#define PAIRINV_FORM(name) name##_form(),
#include "model/forms.inc"
#undef PAIRINV_FORM
  };
  return definitions.at(static_cast<std::size_t>(form));
}

}  // namespace

Parameter open_parameter(const char* name, Kind kind) {
  const bool positive = kind == Kind::length || kind == Kind::exponent;
  return {name, kind, unset, false, positive ? 0 : -infinity, infinity};
}

Parameter held_parameter(const char* name, Kind kind, double value) {
  Parameter parameter = open_parameter(name, kind);
  parameter.value = value;
  parameter.fixed = true;
  return parameter;
}

std::vector<Parameter> height_and_length(int /*order*/) {
  return {open_parameter("epsilon", Kind::amplitude), open_parameter("sigma", Kind::length)};
}

RadialFunction term_function(const Term& term) {
  RadialFunction envelope = definition_of(term.form).function(term);
  if (!term.cosine) return envelope;
  return [envelope = std::move(envelope), length = term["cos_length"].value,
          phase = term["phase"].value](double r) {
    return envelope(r) * std::cos(r / length + phase);
  };
}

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
#define PAIRINV_FORM(name) #name,
#include "model/forms.inc"
#undef PAIRINV_FORM
  };
  return names;
}

const std::string& form_name(Form form) { return form_names().at(static_cast<std::size_t>(form)); }

bool takes_cosine(Form form) { return definition_of(form).takes_cosine; }

Term make_term(Form form, bool cosine, int order) {
  Term term;
  term.form = form;
  term.cosine = cosine;
  term.order = order;
  term.parameters = definition_of(form).parameters(order);
  if (cosine) {
    term.parameters.push_back(open_parameter("cos_length", Kind::length));
    term.parameters.push_back(open_parameter("phase", Kind::phase));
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
  term.parameters.push_back(held_parameter(charge_product_name, Kind::number, product));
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
