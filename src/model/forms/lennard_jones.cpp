// v = 4ε ((σ/r)¹² - (σ/r)⁶)

#include "model/term.h"

namespace pairinv {

FormDefinition lennard_jones_form() {
  return {height_and_length, [](const Term& term) -> RadialFunction {
            return [epsilon = term["epsilon"].value, sigma = term["sigma"].value](double r) {
              const double sixth = std::pow(sigma / r, 6);
              return epsilon * (4 * sixth * (sixth - 1));
            };
          }};
}

}  // namespace pairinv
