// Dzugutov, Phys. Rev. A 46, R2984. With x = r/σ, and each part ending where its exponent diverges,
//
//     v = ε [A (x^-m - B) exp(c/(x - a)) + B exp(d/(x - b))].

#include "model/term.h"

namespace pairinv {
namespace {

std::vector<Parameter> dzugutov_parameters(int order) {
  std::vector<Parameter> parameters = height_and_length(order);
  parameters.insert(
      parameters.end(),
      {held_parameter("A", Kind::number, 5.82), held_parameter("B", Kind::number, 1.28),
       held_parameter("m", Kind::exponent, 16), held_parameter("a", Kind::number, 1.87),
       held_parameter("b", Kind::number, 1.94), held_parameter("c", Kind::number, 1.1),
       held_parameter("d", Kind::number, 0.27)});
  return parameters;
}

RadialFunction dzugutov_function(const Term& term) {
  return [epsilon = term["epsilon"].value, sigma = term["sigma"].value, big_a = term["A"].value,
          big_b = term["B"].value, m = term["m"].value, a = term["a"].value, b = term["b"].value,
          c = term["c"].value, d = term["d"].value](double r) {
    const double x = r / sigma;
    double value = 0;
    if (x < a) value += big_a * (std::pow(x, -m) - big_b) * std::exp(c / (x - a));
    if (x < b) value += big_b * std::exp(d / (x - b));
    return epsilon * value;
  };
}

}  // namespace

FormDefinition dzugutov_form() { return {dzugutov_parameters, dzugutov_function}; }

}  // namespace pairinv
