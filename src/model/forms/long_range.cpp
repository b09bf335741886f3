// v = ε q q′ φ(r), where the transform of φ diverges as k^-α. It is never cut off.

#include "model/ewald.h"
#include "model/term.h"

namespace pairinv {

FormDefinition long_range_form() {
  return {[](int) {
            return std::vector{open_parameter("epsilon", Kind::amplitude),
                               held_parameter("alpha", Kind::exponent, unset)};
          },
          [](const Term& term) -> RadialFunction {
            return [tail = LongRangeTail(term.dimension, term["alpha"].value),
                    epsilon = term["epsilon"].value * charge_product(term)](double r) {
              return epsilon * tail.value(r);
            };
          }};
}

}  // namespace pairinv
