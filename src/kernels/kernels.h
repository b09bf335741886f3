// The vector loops, compiled for each instruction set and chosen at run time by Highway.

#pragma once

#include <array>
#include <boost/align/aligned_allocator.hpp>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "core/geometry.h"
#include "core/harmonics.h"
#include "kernels/force_table.h"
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

/// No load of a whole vector from its start straddles two cache lines.
template <class T>
using Aligned = std::vector<T, boost::alignment::aligned_allocator<T, 64>>;

/// The first sphere that a moving one would touch. Lengths are fixed-point.
struct Contact {
  float flight;  ///< until then; huge if there is none
  float chord;   ///< from centre to centre along the flight, once they touch
  std::uint32_t slot;
};

/// Particles in clusters, each of which fills one vector. Every array has `slots` entries.
struct ClusterArrays {
  std::size_t slots;
  std::array<std::uint32_t*, 3> positions;
  Axes listed_at;                    ///< the positions when the clusters were last listed
  const float* vacant;               ///< 1 in a slot without a particle, and otherwise 0
  std::array<float*, 3> velocities;  ///< in units of the thermal speed
  std::array<float*, 3> forces;      ///< in kT per side of the box

  [[nodiscard]] Axes axes() const { return {positions[0], positions[1], positions[2]}; }
};

struct BoundingBox {
  Point centre;
  std::array<float, 3> half_sides;
};

/// The clusters among which a search looks, in the order of their slots, and their boxes.
struct ClusterBoxes {
  std::span<const std::uint32_t> firsts;  ///< the first slot of each
  Axes centres;
  std::array<const float*, 3> half_sides;
};

/// For each small group of some particles of one species, the clusters of another that are near it.
/// Among its own species, only those after its own cluster are listed.
struct ClusterPairs {
  /// A group shares the loads and stores of a cluster. A larger one would run out of registers.
  static constexpr std::size_t group_size(std::size_t lanes) { return lanes > 1 ? 2 : 1; }

  Run own;
  bool is_alike;
  std::vector<std::uint32_t> ends;        ///< by group, of its entries
  std::vector<std::uint32_t> clusters{};  ///< by entry, the first slot
  /// For each member of a group, a bit for each lane that it feels: for the group's own cluster,
  /// and then for its entries. Empty if no pair is excluded.
  std::vector<std::uint16_t> felt{};

  /// The place in `felt` of the first member of group g. Its own cluster comes before its first
  /// entry.
  static std::size_t felt_place(std::size_t g, std::size_t entry, std::size_t group) {
    return (entry + g + 1) * group;
  }
};

/// A bond, an angle or a dihedral. Its coordinate is in sides of the box or in radians.
struct LinkForce {
  int count;  ///< of its sites
  std::array<int, 4> sites;
  float first;
  float segments_a_unit;
  std::span<const float> slopes;  ///< of βU, by segment; the outer ones go on for ever
};

/// Molecules of one kind, a lane each. Each site has one whole vector of slots.
struct MoleculeBatch {
  std::size_t slots;
  std::array<std::uint32_t*, 3> positions;
  std::array<float*, 3> velocities;
  std::span<const LinkForce> links;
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
  float charge = 1;   ///< of the particle that moves
};

/// A matrix, row by row.
template <class T>
struct Rows {
  T* first;
  std::size_t pitch;
};
inline constexpr std::size_t product_rows = 4;

/// The inner loops, compiled for several instruction sets.
struct Kernels {
  const char* name;
  std::size_t lanes;                 ///< the floats in a vector
  ForceTable::Layout coarse_layout;  ///< the one whose forces are fastest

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

  /// For a sphere at `point` that flies along an axis, in the direction of the sign.
  std::array<Contact (*)(const Axes& axes, std::span<const Run> runs, const Point& point, int axis,
                         float sign, float diameter),
             3>
      first_contact;

  /// Lists the clusters that have a member within the squared distance `limit`. `own` are the
  /// boxes of the groups' own clusters; among alike particles, `others` begins with them.
  std::array<void (*)(const ClusterArrays& arrays, const BoundingBox* own,
                      const ClusterBoxes& others, float limit, ClusterPairs& pairs),
             3>
      list_clusters;

  /// Adds the forces between the listed pairs to both partners.
  std::array<
      void (*)(const ClusterArrays& arrays, const ClusterPairs& pairs, const ForceTable& table), 3>
      cluster_forces;

  /// The sum of a table without a hard core over the listed pairs.
  std::array<
      double (*)(const ClusterArrays& arrays, const ClusterPairs& pairs, const PairTable& table), 3>
      cluster_sum;

  /// velocity += kick × force, then position += drift × velocity, and clears the forces. Returns
  /// the largest squared distance of a particle from where it was listed.
  float (*advance)(const ClusterArrays& arrays, int dimension, float kick, float drift);

  /// So many of Verlet's steps under the links alone, with `kick` and `drift` as above.
  void (*fly_links)(const MoleculeBatch& batch, int dimension, int steps, float kick, float drift);

  /// Writes the squared distances from `point` to the first `count` particles and, `stride` apart
  /// after them, the values of each polynomial in their directions.
  void (*directions)(const Axes& axes, std::size_t count, const Point& point,
                     std::span<const Polynomial> polynomials, float* out, std::size_t stride);

  /// Σ weights[i] × the table at squared[i]; it has no hard core.
  double (*weighted_table_sum)(const float* squared, const float* weights, std::size_t count,
                               const PairTable& table, float* scratch);

  /// bins[i] = floor(sqrt(squared[i]) * scale)
  void (*bin_distances)(const float* squared, std::size_t count, float scale, std::int32_t* bins);

  /// Cosine and sine of 2π turns / 2^32.
  void (*phases)(const std::uint32_t* turns, std::size_t count, float* cosine, float* sine);

  /// The cosine and the sine of each harmonic of x in turn, from 0 on.
  void (*harmonics)(std::uint32_t x, std::size_t count, float* out);

  /// out = leftᵀ right. Both have `depth` rows; `left` has `product_rows` columns, and `right`
  /// whole vectors of them.
  void (*multiply)(Rows<const float> left, Rows<const float> right, std::size_t depth,
                   std::size_t columns, Rows<float> out);

  /// Stores the change of each density mode for a move, and returns Σ weight Δ|ρ_k|².
  double (*wave_energy_change)(const WaveArrays& waves, const Point& from, const Point& to);

  /// Adds the density modes of one charge to `change`.
  void (*add_to_waves)(const WaveArrays& waves, const Point& point);

  /// The gradient of the sum of its modes times `change`, for a box of side 2π.
  std::array<float, 3> (*wave_slopes)(const WaveArrays& waves, const Point& point);

  /// sum[i] += change[i]
  void (*accumulate)(float* sum, const float* change, std::size_t count);
};

/// The kernels for the best instruction set of this CPU, or for the one named in PAIRINV_SIMD.
const Kernels& kernels();

/// Every set that this CPU can run, best first.
std::vector<Kernels> supported_kernels();

}  // namespace pairinv
