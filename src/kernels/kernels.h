#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "core/geometry.h"
#include "core/harmonics.h"
#include "kernels/pair_table.h"

namespace pairinv {

/// Kernels read and write whole vectors, so every array they see has this many spare elements.
inline constexpr std::size_t vector_padding = 64;

inline std::size_t padded(std::size_t count) {
  return (count + vector_padding - 1) / vector_padding * vector_padding;
}

/// Fixed-point coordinates, one array an axis.
using Axes = std::array<const std::uint32_t*, 3>;

struct Run {
  std::uint32_t begin;
  std::uint32_t count;
};

/// The wavevectors of the reciprocal Ewald sum, in columns along one axis. A column shares one sine
/// and cosine, so a wavevector costs a few multiplications.
///
/// Columns form groups of `width`, a lane each. Row j of a group stands for the indices ±j along
/// the axis. It holds four real modes, each `width` long: the products of the column's cosine and
/// sine with the row's. Their squares sum to the mean of |ρ_k|² over ±j.
struct WaveArrays {
  static constexpr std::size_t width = 16;

  std::size_t axis;
  std::span<const std::uint32_t> rows;          ///< by group; the first has the most
  std::array<const std::uint32_t*, 2> columns;  ///< their indices along x and y
  const float* weight;                          ///< `width` a row; zero beyond the cutoff
  const float* density;
  float* change;
  float* row_phases;  ///< scratch: four padded arrays of the most rows
};

/// The inner loops, compiled for several instruction sets.
struct Kernels {
  const char* name;

  /// By dimension - 1. Writes the squared distances from `point` that are below `limit` and
  /// returns their number.
  std::array<std::size_t (*)(const Axes& axes, std::span<const Run> runs, const Point& point,
                             float limit, float* out),
             3>
      squared_distances;

  /// The same, but writes the coordinates of those particles.
  std::array<std::size_t (*)(const Axes& axes, std::span<const Run> runs, const Point& point,
                             float limit, const std::array<std::uint32_t*, 3>& out),
             3>
      copy_near;

  /// The sum of the table over the distances from `point`. `scratch` has room for all of them.
  std::array<double (*)(const Axes& axes, std::span<const Run> runs, const Point& point,
                        const PairTable& table, float* scratch),
             3>
      table_sum;

  /// Writes the squared distances from `point` to the first `count` particles and, `stride` apart
  /// after them, the values of each polynomial in their directions.
  void (*directions)(const Axes& axes, std::size_t count, const Point& point,
                     std::span<const Polynomial> polynomials, float* out, std::size_t stride);

  /// Σ weights[i] × the table at squared[i]; it has no hard core.
  double (*weighted_table_sum)(const float* squared, const float* weights, std::size_t count,
                               const PairTable& table, float* scratch);

  /// bins[i] = floor(sqrt(squared[i]) * scale)
  void (*bin_distances)(const float* squared, std::size_t count, float scale, std::int32_t* bins);

  /// Cosine and sine of 2π harmonic x / 2^32.
  void (*phases)(const std::uint32_t* x, std::size_t count, std::uint32_t harmonic, float* cosine,
                 float* sine);

  /// out holds the four products of (cosine, sine) of a with those of b. Here and below the
  /// arrays of one argument follow each other, `count` apart, and count is padded.
  void (*phase_products)(const float* a, const float* b, std::size_t count, float* out);

  /// Adds to sums[8] the dot products of the four `products` with (cosine, sine) of c.
  void (*mode_sums)(const float* products, const float* c, std::size_t count, double* sums);

  /// Stores the change of each density mode for a move, and returns Σ weight Δ|ρ_k|².
  double (*wave_energy_change)(const WaveArrays& waves, const Point& from, const Point& to);

  /// sum[i] += change[i]
  void (*accumulate)(float* sum, const float* change, std::size_t count);
};

/// The kernels for the best instruction set of this CPU, or for the one named in PAIRINV_SIMD.
const Kernels& kernels();

/// Every set that this CPU can run, best first.
std::vector<Kernels> supported_kernels();

}  // namespace pairinv
