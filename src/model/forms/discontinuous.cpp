// The forms with a jump or a kink at σ.

#include <algorithm>

#include "model/term.h"

namespace pairinv {

FormDefinition hard_core_form() {
  return {[](int) { return std::vector{open_parameter("sigma", Kind::length)}; },
          [](const Term&) -> RadialFunction { return [](double) { return 0.0; }; }};
}

FormDefinition step_form() {
  return {height_and_length, [](const Term& term) -> RadialFunction {
            return [epsilon = term["epsilon"].value, sigma = term["sigma"].value](double r) {
              return epsilon * (1 / (1 + std::pow(r / sigma, step_exponent)));
            };
          }};
}

FormDefinition ramp_form() {
  return {height_and_length, [](const Term& term) -> RadialFunction {
            return [epsilon = term["epsilon"].value, sigma = term["sigma"].value](double r) {
              return epsilon * std::max(1 - r / sigma, 0.0);
            };
          }};
}

}  // namespace pairinv
