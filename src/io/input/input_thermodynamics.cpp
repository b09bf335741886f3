#include "io/input/input_thermodynamics.h"

#include <vector>

namespace pairinv {
namespace {

/// A datum without an error is met to within these shares: of the ideal gas's pressure or of kT,
/// and of S(0). A long run of a liquid resolves about that much.
constexpr double usual_pressure_tolerance = 0.007;
constexpr double usual_energy_tolerance = 0.002;
constexpr double usual_s0_tolerance = 0.02;

}  // namespace

std::vector<ThermodynamicDatum> read_thermodynamics(const InputNode& section,
                                                    const StatePoint& state, const Units& units) {
  const InputNode& bar = section["pressure_bar"];
  if (bar && section["pressure"]) bar.fail("give `pressure` or `pressure_bar`, not both");
  if (bar && (units.reduced() || state.dimension != 3)) {
    bar.fail(
        "needs a `units` section and three dimensions; otherwise give `pressure`, as an energy "
        "over a volume");
  }
  const InputNode& pressure = bar ? bar : section["pressure"];
  const InputNode& energy = section["energy_per_particle"];
  const InputNode& s0 = section["s0"];
  if (section["pressure_error"] && !pressure)
    section["pressure_error"].fail("needs `pressure` or `pressure_bar`");
  if (section["energy_error"] && !energy)
    section["energy_error"].fail("needs `energy_per_particle`");
  if (section["s0_error"] && !s0) section["s0_error"].fail("needs `s0`");

  std::vector<ThermodynamicDatum> data;
  if (pressure) {
    const double unit = bar ? 1 / units.bars() : 1;
    const InputNode& error = section["pressure_error"];
    data.push_back({Observable::pressure, unit * pressure.number(),
                    error ? unit * error.positive()
                          : usual_pressure_tolerance * state.density * state.thermal_energy});
  }
  if (energy) {
    const InputNode& error = section["energy_error"];
    data.push_back({Observable::energy, energy.number(),
                    error ? error.positive() : usual_energy_tolerance * state.thermal_energy,
                    !error});
  }
  if (s0) {
    const InputNode& error = section["s0_error"];
    data.push_back({Observable::s0, s0.positive(),
                    error ? error.positive() : usual_s0_tolerance * s0.positive(), !error});
  }
  return data;
}

}  // namespace pairinv
