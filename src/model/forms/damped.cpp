// The four forms of Torquato and Wang, Phys. Rev. E 106, 044122. Each may carry a cosine.

#include "model/term.h"

namespace pairinv {
namespace {

std::vector<Parameter> exponential_parameters(int order) {
  std::vector<Parameter> parameters = height_and_length(order);
  // With M = 1 the centre only rescales epsilon.
  parameters.push_back(order == 1 ? held_parameter("center", Kind::position, 0)
                                  : open_parameter("center", Kind::position));
  return parameters;
}

/// exp(-((r - c)/σ)^M)
auto stretched_exponential(const Term& term) {
  return
      [sigma = term["sigma"].value, centre = term["center"].value, order = term.order](double r) {
        const double x = (r - centre) / sigma;
        double power = x;
        for (int i = 1; i < order; ++i) power *= x;
        return std::exp(-power);
      };
}

}  // namespace

FormDefinition gamma_form() {
  return {height_and_length,
          [](const Term& term) -> RadialFunction {
            return [epsilon = term["epsilon"].value, sigma = term["sigma"].value](double r) {
              return epsilon * std::exp(-std::lgamma(r / sigma));
            };
          },
          true};
}

FormDefinition exponential_form() {
  return {exponential_parameters,
          [](const Term& term) -> RadialFunction {
            return [epsilon = term["epsilon"].value,
                    decay = stretched_exponential(term)](double r) { return epsilon * decay(r); };
          },
          true};
}

FormDefinition yukawa_form() {
  return {[](int order) {
            std::vector<Parameter> parameters = exponential_parameters(order);
            parameters.push_back(open_parameter("exponent", Kind::exponent));
            return parameters;
          },
          [](const Term& term) -> RadialFunction {
            return [epsilon = term["epsilon"].value, exponent = term["exponent"].value,
                    decay = stretched_exponential(term)](double r) {
              return epsilon * (decay(r) * std::pow(r, -exponent));
            };
          },
          true};
}

FormDefinition power_law_form() {
  return {[](int) {
            return std::vector{open_parameter("epsilon", Kind::amplitude),
                               open_parameter("exponent", Kind::exponent)};
          },
          [](const Term& term) -> RadialFunction {
            return [epsilon = term["epsilon"].value, exponent = term["exponent"].value](double r) {
              return epsilon * std::pow(r, -exponent);
            };
          },
          true};
}

}  // namespace pairinv
