#include "kernels/cubic_table.h"

#include <algorithm>
#include <cmath>

namespace pairinv {
namespace {

/// In kT. Metropolis's rule hardly ever lets a pair climb so high.
constexpr double unreached_energy = 20;
/// Without a wall, the cubics end where a point has so many neighbours further in.
constexpr double rare_neighbours = 0.003;
/// A segment spans so many of the exact table at least, or it would follow their corners.
constexpr double least_span = 8;

using Cubic = std::array<double, 4>;

double evaluate(const Cubic& c, double u) { return c[0] + u * (c[1] + u * (c[2] + u * c[3])); }

double bits_of(double u) { return std::bit_cast<std::uint32_t>(static_cast<float>(u)); }
double from_bits(double bits) { return std::bit_cast<float>(static_cast<std::uint32_t>(bits)); }

const std::uint32_t last_segment = PairTable::index_of(1) - 1;

std::uint32_t segment_at(double u) { return std::min(PairTable::index_of(u), last_segment); }

double find_inner_end(const PairTable& exact, const StatePoint& state) {
  const double range = std::sqrt(exact.range_squared) / fixed_point_box * state.box_length();
  const double rare =
      std::pow(rare_neighbours / (state.density * ball_volume(state.dimension, range)),
               2.0 / state.dimension);
  return std::max(std::clamp<double>(rare, PairTable::smallest_u, 1.0 / 4),
                  exact.wall_u(unreached_energy));
}

/// Through the Chebyshev-Lobatto points, so that neighbouring cubics meet.
Cubic interpolate(const PairTable& exact, double from, double to) {
  const std::array u{from, from + (to - from) / 4, to - (to - from) / 4, to};
  Cubic c;
  for (std::size_t i = 0; i < 4; ++i) c[i] = exact.line(segment_at(u[i]), u[i]);
  // Newton's divided differences, and then their expansion in powers of u.
  for (std::size_t order = 1; order < 4; ++order) {
    for (std::size_t i = 3; i >= order; --i) c[i] = (c[i] - c[i - 1]) / (u[i] - u[i - order]);
  }
  for (std::size_t node = 3; node-- > 0;) {
    for (std::size_t i = node; i < 3; ++i) c[i] -= u[node] * c[i + 1];
  }
  return c;
}

/// The integral of the squared error over u^(d/2), with Boltzmann's factor up to 1.
double squared_error(const PairTable& exact, const Cubic& cubic, double from, double to,
                     int dimension) {
  double sum = 0;
  for (std::uint32_t i = segment_at(from); i < segment_at(to); ++i) {
    const double u = PairTable::edge(i + 1);
    sum += square(exact.line(i, u) - evaluate(cubic, u)) *
           std::exp(-std::max(exact.line(i, u), 0.0)) * dimension / 2 *
           std::pow(u, dimension / 2.0 - 1) * (u - PairTable::edge(i));
  }
  return sum;
}

}  // namespace

CubicTable::CubicTable(const PairTable& exact, const StatePoint& state, std::size_t segments)
    : range_squared(exact.range_squared), to_u(exact.to_u), force(segments) {
  inner_u = static_cast<float>(find_inner_end(exact, state));
  const double first = bits_of(inner_u);
  const double last = bits_of(1);
  // The ends fall anywhere within their segments, which takes one more.
  constexpr double spare_segments = 1.1;
  const double width = std::max((last - first) / (static_cast<double>(segments) - spare_segments),
                                std::ldexp(least_span, PairTable::index_shift));
  segment_scale = static_cast<float>(1 / width);
  const double neighbours =
      state.particles * ball_volume(state.dimension, std::sqrt(range_squared) / fixed_point_box);
  // Rounding may also reach the segment beyond each end.
  constexpr double end_rounding = 0.02;
  for (long n = std::lround(first * segment_scale - end_rounding);
       n <= std::lround(last * segment_scale + end_rounding); ++n) {
    const double begin = std::clamp((static_cast<double>(n) - 0.5) / segment_scale, first, last);
    const double end = std::clamp((static_cast<double>(n) + 0.5) / segment_scale, first, last);
    // A sliver at an end is fitted over a whole width.
    const double from = std::max(std::min(begin, last - width), std::min(first, last - width));
    const Cubic cubic =
        interpolate(exact, from_bits(from), from_bits(std::min(from + width, last)));
    error_variance +=
        neighbours * squared_error(exact, cubic, from_bits(begin), from_bits(end), state.dimension);
    const std::size_t slot = n % segments;
    for (std::size_t power = 0; power < 3; ++power) {
      force[slot][power] =
          static_cast<float>(2 * fixed_point_box * to_u * (power + 1) * cubic[power + 1]);
      if (segments == coarse) coarse_force[power][slot] = force[slot][power];
    }
  }
}

}  // namespace pairinv
