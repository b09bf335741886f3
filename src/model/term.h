// The terms of a potential, their forms and their parameters.

#pragma once

#include <cmath>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

#include "core/interpolation.h"

namespace pairinv {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
inline constexpr double unset = std::numeric_limits<double>::quiet_NaN();

enum class Form {
#define PAIRINV_FORM(name) name,
#include "model/forms.inc"
#undef PAIRINV_FORM
};

/// A step is ε / (1 + (r/σ)^this): sharper than any bin, and still with a force for the virial.
inline constexpr double step_exponent = 1000;

/// How a parameter is scaled. A term is linear in its amplitudes.
enum class Kind { amplitude, length, position, exponent, phase, number };

struct Parameter {
  std::string name;
  Kind kind = Kind::amplitude;
  double value = unset;  ///< unset until a fit supplies it
  bool fixed = false;
  double lower = -infinity;
  double upper = infinity;
  std::string tie{};  ///< parameters with the same label here are one, in whichever channel

  [[nodiscard]] bool is_set() const { return !std::isnan(value); }
  /// Whether a fit of its own channel may change it.
  [[nodiscard]] bool is_free() const { return !fixed && tie.empty(); }

  void fields(auto&& field) {
    field("name", name);
    field("kind", kind);
    field("value", value);
    field("fixed", fixed);
    field("lower", lower);
    field("upper", upper);
    field("tie", tie);
  }
};

/// One basis function, in the user's units. docs/input.md lists the formulas.
struct Term {
  Form form = Form::power_law;
  std::vector<Parameter> parameters;
  bool cosine = false;         ///< times cos(r / cos_length + phase), the last two parameters
  int order = 1;               ///< the paper's integer M
  int dimension = 3;           ///< of the space; the long-ranged form depends on it
  int intervals = 0;           ///< spline whose knots are still to be placed; 0: automatic
  std::vector<double> knots;   ///< spline: its breakpoints; table: r
  std::vector<double> values;  ///< table: v

  [[nodiscard]] const Parameter* find(std::string_view name) const;
  Parameter& operator[](std::string_view name);
  const Parameter& operator[](std::string_view name) const;

  void fields(auto&& field) {
    field("form", form);
    field("parameters", parameters);
    field("cosine", cosine);
    field("order", order);
    field("dimension", dimension);
    field("intervals", intervals);
    field("knots", knots);
    field("values", values);
  }
};

/// What a form is. docs/architecture.md says how to add one.
struct FormDefinition {
  /// For this order M. Those with a conventional value hold it, fixed.
  std::vector<Parameter> (*parameters)(int order);
  /// v(r) without the cosine.
  RadialFunction (*function)(const Term& term);
  bool takes_cosine = false;
};

#define PAIRINV_FORM(name) FormDefinition name##_form();
#include "model/forms.inc"
#undef PAIRINV_FORM

/// A parameter that awaits its value, and one that has a conventional one.
Parameter open_parameter(const char* name, Kind kind);
Parameter held_parameter(const char* name, Kind kind, double value);
/// The parameters of most forms: `epsilon` and `sigma`.
std::vector<Parameter> height_and_length(int order);

/// The term as a function of r, with no cutoff. A hard core gives zero: it is not an energy.
RadialFunction term_function(const Term& term);

/// Indexed by Form.
const std::vector<std::string>& form_names();
const std::string& form_name(Form form);

/// True for the paper's four damped forms.
bool takes_cosine(Form form);

/// True for the forms that take the integer M.
inline bool takes_order(Form form) {
  return form == Form::exponential || form == Form::yukawa || form == Form::periodic;
}

/// True for the forms that put a jump or a kink at their σ.
inline bool is_edge(Form form) { return form == Form::step || form == Form::ramp; }

/// A term with every parameter of its form.
Term make_term(Form form, bool cosine = false, int order = 1);

/// A spline with zero coefficients: one more than its knots, because it vanishes at the last.
Term make_spline(std::vector<double> knots);

Term make_table(std::vector<double> r, std::vector<double> v);
Term make_hard_core(double diameter);
Term make_long_range(int dimension, double alpha, double epsilon);

/// The factor q q′ of a long-ranged term. One that has no such parameter has 1.
inline constexpr const char* charge_product_name = "charge_product";
double charge_product(const Term& term);
void set_charge_product(Term& term, double product);

/// "exponential(M=2, cos)", for logs.
std::string label(const Term& term);

}  // namespace pairinv
