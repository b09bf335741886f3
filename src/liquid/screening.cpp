#include "liquid/screening.h"

#include <algorithm>

#include "core/error.h"
#include "model/ewald.h"

namespace pairinv {
namespace {

Matrix by_channel(const Screening& screening, const Vector& at, const auto& function) {
  if (screening.alpha == 0) return Matrix::Zero(at.size(), screening.amplitudes.size());
  const LongRangeTail tail(screening.dimension, screening.alpha);
  const Vector unit = at.unaryExpr([&](double x) { return function(tail, x); });
  return unit * screening.amplitudes.transpose();
}

/// ⟨|Σ q e^(ik·r)|²⟩ / Σ q², on the rows of the first pair.
RadialTable charge_structure(const Charges& charges, const Channels& channels,
                             const Targets& targets, double mean_square) {
  RadialTable sum = targets.front().structure_factor;
  sum.error.resize(sum.x.size());
  for (std::size_t i = 0; i < sum.x.size(); ++i) {
    double variance = 0;
    double relative = 0;
    sum.y[i] = 1;
    for (int pair = 0; pair < channels.pairs(); ++pair) {
      const RadialTable& part = targets[channels.channel(pair)].structure_factor;
      const double weight = channels.pair_weight(pair) *
                            charges.product(channels, channels.channel(pair)) / mean_square;
      const double excess = interpolate_linearly(part.x, part.y, sum.x[i]) - 1;
      const double error = part.error_at(sum.x[i]);
      sum.y[i] += weight * excess;
      variance += square(weight * error);
      if (const auto [a, b] = channels.species_of(pair); a == b)
        relative = std::max(relative, error / std::abs(1 / channels.fractions[a] + excess));
    }
    // The partials of a box share their noise, so each combination has the same relative error.
    sum.error[i] = sum.averaged ? relative * std::abs(sum.y[i]) : std::sqrt(variance);
  }
  return sum;
}

}  // namespace

Matrix Screening::far(const Vector& wavenumbers) const {
  return by_channel(*this, wavenumbers, [&](const LongRangeTail& tail, double k) {
    return tail.far_transform(k, 1 / length);
  });
}

Matrix Screening::near(const Vector& radii) const {
  return by_channel(*this, radii,
                    [&](const LongRangeTail& tail, double r) { return tail.near(r, 1 / length); });
}

Matrix Screening::whole(const Vector& radii) const {
  return by_channel(*this, radii,
                    [](const LongRangeTail& tail, double r) { return tail.value(r); });
}

Screening screening_of(const Charges& charges, const Channels& channels, const StatePoint& state,
                       double length) {
  Screening screening{state.dimension, charges.alpha, length, Vector(channels.size())};
  for (int c = 0; c < channels.size(); ++c)
    screening.amplitudes[c] =
        charges.amplitude * charges.product(channels, c) / state.thermal_energy;
  return screening;
}

ScreeningLimit screening_limit(const Charges& charges, const Channels& channels,
                               const Targets& targets, const StatePoint& state, double length) {
  const double mean_square =
      to_vector(channels.fractions).dot(to_vector(charges.values).cwiseAbs2());
  const double stated = charges.amplitude * mean_square / state.thermal_energy;
  try {
    const Tail tail = classify_tail(charge_structure(charges, channels, targets, mean_square),
                                    state, length, TailChoice::long_ranged, charges.alpha);
    return {tail.amplitude / stated, tail.amplitude_error / stated};
  } catch (const InputError&) {
    return {};
  }
}

}  // namespace pairinv
