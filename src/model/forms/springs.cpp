// The usual forms of bonds, angles and dihedrals. Angles and their centres are in degrees.

#include "model/bonded.h"

namespace pairinv {
namespace {

std::vector<Parameter> height_and_centre(int /*order*/) {
  return {open_parameter("epsilon", Kind::amplitude), open_parameter("center", Kind::position)};
}

RadialFunction parabola(const Term& term, double unit) {
  return [unit, epsilon = term["epsilon"].value, centre = term["center"].value](double x) {
    return epsilon / 2 * square((x - centre) * unit);
  };
}

}  // namespace

/// v = ε (x - c)² / 2
FormDefinition harmonic_form() {
  return {height_and_centre, [](const Term& term) { return parabola(term, 1); }};
}

/// The same with ε per square radian, as force fields give it.
FormDefinition harmonic_angle_form() {
  return {height_and_centre, [](const Term& term) { return parabola(term, degree); }};
}

/// v = -ε σ² ln(1 - r²/σ²) / 2. Close to σ it goes on along its tangent in r², so it stays finite.
FormDefinition fene_form() {
  return {height_and_length, [](const Term& term) -> RadialFunction {
            return [epsilon = term["epsilon"].value, sigma = term["sigma"].value](double r) {
              constexpr double least_slack = 1e-4;
              const double slack = 1 - square(r / sigma);
              const double logarithm =
                  std::log(std::max(slack, least_slack)) + std::min(slack / least_slack - 1, 0.0);
              return -epsilon * square(sigma) / 2 * logarithm;
            };
          }};
}

/// v = ε (1 + cos M (x - c))
FormDefinition periodic_form() {
  return {height_and_centre, [](const Term& term) -> RadialFunction {
            return [order = term.order, epsilon = term["epsilon"].value,
                    centre = term["center"].value](double x) {
              return epsilon * (1 + std::cos(order * (x - centre) * degree));
            };
          }};
}

}  // namespace pairinv
