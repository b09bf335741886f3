#include "kernels/force_table.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace pairinv {
namespace {

/// A repulsion counts as a wall as far as it is as steep as one with this exponent.
constexpr double wall_exponent = 12;
/// Without a wall, the polynomials end where a point has so many neighbours further in.
constexpr double rare_neighbours = 0.003;
/// A segment spans so many of the exact table at least, or it would follow their corners.
constexpr double least_span = 8;

using Coefficients = std::vector<double>;

double evaluate(const Coefficients& c, double u) {
  return std::accumulate(c.rbegin(), c.rend(), 0.0,
                         [u](double sum, double next) { return sum * u + next; });
}

double bits_of(double u) { return std::bit_cast<std::uint32_t>(static_cast<float>(u)); }
double from_bits(double bits) { return std::bit_cast<float>(static_cast<std::uint32_t>(bits)); }

/// How far up a wall a pair is, in kT. A soft repulsion may be high everywhere, and keep no pair
/// out.
double climbed_energy(const PairTable& exact, std::uint32_t segment) {
  const double u = PairTable::edge(segment);
  return std::min(exact.line(segment, u),
                  -2 * u * exact.segments.get()[segment].slope / wall_exponent);
}

double find_inner_end(const PairTable& exact, const StatePoint& state, double unreached) {
  const double range = std::sqrt(exact.range_squared) / fixed_point_box * state.box_length();
  const double rare =
      std::pow(rare_neighbours / (state.density * ball_volume(state.dimension, range)),
               2.0 / state.dimension);
  const double least = std::clamp<double>(rare, PairTable::smallest_u, 1.0 / 4);
  std::uint32_t segment = PairTable::nearest_index(1);
  while (PairTable::edge(segment) > least && climbed_energy(exact, segment) < unreached) --segment;
  return PairTable::edge(segment);
}

/// Through the Chebyshev-Lobatto points, so that neighbouring polynomials meet.
Coefficients interpolate(const PairTable& exact, double from, double to, std::size_t degree) {
  std::vector<double> u;
  Coefficients c;
  for (std::size_t i = 0; i <= degree; ++i) {
    const double angle = pi * static_cast<double>(i) / static_cast<double>(degree);
    u.push_back(std::lerp(from, to, (1 - std::cos(angle)) / 2));
    c.push_back(exact.at(u[i]));
  }
  // Newton's divided differences, and then their expansion in powers of u.
  for (std::size_t order = 1; order <= degree; ++order) {
    for (std::size_t i = degree; i >= order; --i) c[i] = (c[i] - c[i - 1]) / (u[i] - u[i - order]);
  }
  for (std::size_t node = degree; node-- > 0;) {
    for (std::size_t i = node; i < degree; ++i) c[i] -= u[node] * c[i + 1];
  }
  return c;
}

/// The integral of the squared error over u^(d/2), with Boltzmann's factor up to 1.
double squared_error(const PairTable& exact, const Coefficients& c, double from, double to,
                     int dimension) {
  double sum = 0;
  for (std::uint32_t i = PairTable::nearest_index(from); i < PairTable::nearest_index(to); ++i) {
    const double u = PairTable::edge(i + 1);
    sum += square(exact.line(i, u) - evaluate(c, u)) *
           std::exp(-std::max(climbed_energy(exact, i), 0.0)) * dimension / 2 *
           std::pow(u, dimension / 2.0 - 1) * (u - PairTable::edge(i));
  }
  return sum;
}

}  // namespace

ForceTable::ForceTable(const PairTable& exact, const StatePoint& state, Layout layout,
                       double closest, double unreached)
    : range_squared(exact.range_squared),
      to_u(exact.to_u),
      by_power(layout.segments * layout.degree),
      by_segment(layout.segments) {
  inner_u =
      static_cast<float>(std::max(find_inner_end(exact, state, unreached), square(closest) * to_u));
  const double first = bits_of(inner_u);
  const double last = bits_of(1);
  // The ends keep this share of a segment from the next one, which rounding might else reach.
  constexpr double end_rounding = 0.02;
  const double least_width =
      std::max((last - first) / (static_cast<double>(layout.segments) - 4 * end_rounding),
               std::ldexp(least_span, PairTable::index_shift));
  const double last_place = 0.5 - 2 * end_rounding;
  const double width = last / (std::floor(last / least_width - last_place) + last_place);
  segment_scale = static_cast<float>(1 / width);
  const double neighbours =
      state.particles * ball_volume(state.dimension, std::sqrt(range_squared) / fixed_point_box);
  for (long n = std::lround(first * segment_scale - end_rounding);
       n <= std::lround(last * segment_scale + end_rounding); ++n) {
    const double begin = std::clamp((static_cast<double>(n) - 0.5) / segment_scale, first, last);
    const double end = std::clamp((static_cast<double>(n) + 0.5) / segment_scale, first, last);
    // A sliver at an end is fitted over a whole width.
    const double from = std::max(std::min(begin, last - width), std::min(first, last - width));
    const Coefficients c =
        interpolate(exact, from_bits(from), from_bits(std::min(from + width, last)), layout.degree);
    error_variance +=
        neighbours * squared_error(exact, c, from_bits(begin), from_bits(end), state.dimension);
    const std::size_t slot = n % layout.segments;
    for (std::size_t power = 0; power < layout.degree; ++power) {
      const auto force =
          static_cast<float>(2 * fixed_point_box * to_u * (power + 1) * c[power + 1]);
      by_power[power * layout.segments + slot] = force;
      if (layout.degree == fine.degree) by_segment[slot][power] = force;
    }
  }
}

}  // namespace pairinv
