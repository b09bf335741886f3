#include "data/sets/thermodynamics.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/error.h"

namespace pairinv {
namespace {

/// In inverse spacings: up to here 1/S of a fluid is close to a parabola.
constexpr double parabolic_range = 1.3;
/// Two more than the parabola has parameters.
constexpr Index fewest_parabola_shells = 4;

/// ρ kT κ = 1 / (u·S⁻¹u) at k = 0, with u = √x. That is the least w·Sw with w·u = 1, so the w of
/// the target gives it to second order. A box has no k = 0: the first shells are fitted with a f +
/// b k² f², where f = 1 / (1 + ξ²k²) is the Ornstein-Zernike shape of the target.
DataRow compressibility_row(const Comparison& comparison, double value) {
  const MeasurementPlan& plan = comparison.plan;
  const Channels& channels = plan.channels;
  const Vector all = to_vector(plan.shells.wavenumbers) * comparison.state.spacing();
  const Index count = std::max((all.array() < parabolic_range).count(), fewest_parabola_shells);
  if (!can_measure(comparison, Observable::s0))
    throw InputError("target.s0",
                     "the box has too few wavevectors to give it; raise system.particles");
  const Vector squares = all.head(count).cwiseAbs2();
  const Vector precision = to_vector(plan.shells.counts).head(count).cwiseSqrt();
  const Vector u = to_vector(channels.fractions).cwiseSqrt();

  // A table of S may start beyond the first shells.
  Vector w = u;
  Vector inverse = Vector::Constant(count, 1 / value);
  for (Index shell = count; shell-- > 0;) {
    const Matrix structure =
        comparison.structure_matrix(comparison.target, static_cast<int>(shell));
    if (!structure.allFinite() || !cholesky(structure)) continue;
    w = solve_symmetric(structure, u);
    inverse[shell] = w.dot(u);
    w /= inverse[shell];
  }
  Matrix design(count, 2);
  design << precision, precision.cwiseProduct(squares);
  const Vector parabola = solve_least_squares(design, precision.cwiseProduct(inverse));
  const double xi_squared = std::max(parabola[1] / std::max(parabola[0], 0.5 / value), 0.0);
  const Vector shape = (1 + xi_squared * squares.array()).inverse();
  design.col(1).array() *= shape.array();
  const Vector intercept =
      solve_least_squares(design, precision.cwiseQuotient(shape).asDiagonal()).row(0);

  Vector map = Vector::Zero(plan.rows());
  for (int pair = 0; pair < channels.pairs(); ++pair)
    map.segment(plan.shell_row(0, channels.channel(pair)), count) =
        w.dot(channels.pair_matrix(pair) * w) * intercept;
  return {.map = map.sparseView(),
          .offset = w.squaredNorm() * intercept.sum() - map.sum(),
          .noise_shape = 2 * square(value) * intercept.cwiseQuotient(precision).squaredNorm(),
          .level = value};
}

DataRow observable_row(const Comparison& comparison, const ThermodynamicDatum& datum) {
  if (datum.observable == Observable::s0) return compressibility_row(comparison, datum.value);
  const MeasurementPlan& plan = comparison.plan;
  const StatePoint& state = comparison.state;
  const bool is_pressure = datum.observable == Observable::pressure;
  const double ideal = state.thermal_energy * (is_pressure ? state.density : 1);
  return {.map = entry_map(plan.rows(), is_pressure ? plan.pressure_row() : plan.energy_row()),
          .noise_shape = square(ideal) / state.particles,
          .level = ideal};
}

}  // namespace

const char* observable_name(Observable observable) {
  return std::array{"pressure", "energy_per_particle", "s0"}.at(static_cast<int>(observable));
}

bool can_measure(const Comparison& comparison, Observable observable) {
  return observable != Observable::s0 || comparison.plan.shells.size() >= fewest_parabola_shells;
}

DataSet thermodynamic_set(const Comparison& comparison, const ThermodynamicDatum& datum) {
  DataRow row = observable_row(comparison, datum);
  row.target = datum.value;
  row.independent_variance = datum.is_constraint ? 0 : square(datum.error);
  return {{.kind = DataKind::thermodynamic, .is_constraint = datum.is_constraint}, {row}};
}

Reading read_datum(const Comparison& comparison, const ThermodynamicDatum& datum,
                   const Vector& mean, const Vector& error) {
  const DataRow row = observable_row(comparison, datum);
  Reading reading{row.map.dot(mean) + row.offset,
                  std::sqrt(row.map.cwiseAbs2().dot(error.cwiseAbs2()))};
  reading.deviation =
      std::abs(reading.value - datum.value) / std::hypot(reading.error, datum.error);
  return reading;
}

}  // namespace pairinv
