#include "sampling/configuration.h"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "core/lattice.h"
#include "core/threads.h"

namespace pairinv {
namespace {

constexpr double packing_slack = 1e-6;  // of r²; keeps spheres apart despite rounding

/// Squared minimum-image distance in fixed-point units, to the farthest corner of a cube of
/// half-side `margin` about a.
double squared_separation(const Point& a, const Point& b, int dimension, double margin) {
  double sum = 0;
  for (int axis = 0; axis < dimension; ++axis) {
    sum += square(std::abs(static_cast<double>(static_cast<std::int32_t>(a[axis] - b[axis]))) +
                  margin);
  }
  return sum;
}

/// The spheres placed so far, each listed in every cell that it could block.
class Packing {
 public:
  Packing(const StatePoint& state, double diameter)
      : dimension_(state.dimension),
        cells_(static_cast<int>(
            std::max(state.box_length() / std::max(diameter, state.spacing()), 1.0))),
        limit_(square(diameter / state.box_length() * fixed_point_box) * (1 + packing_slack)),
        nearby_(static_cast<std::size_t>(std::pow(cells_, dimension_))) {}

  void add(const Point& point) {
    for_each_lattice_vector(cube_limits(dimension_, 1), [&](const std::array<int, 3>& offset) {
      nearby_[cell_of(point, offset)].push_back(point);
    });
  }

  /// Whether one sphere excludes the whole cube of half-side `margin` about `point`.
  [[nodiscard]] bool blocks(const Point& point, double margin) const {
    const std::vector<Point>& others = nearby_[cell_of(point, {})];
    return std::any_of(others.begin(), others.end(), [&](const Point& other) {
      return squared_separation(point, other, dimension_, margin) < limit_;
    });
  }

 private:
  [[nodiscard]] std::size_t cell_of(const Point& point, const std::array<int, 3>& offset) const {
    std::size_t index = 0;
    for (int axis = 0; axis < dimension_; ++axis) {
      const auto cell = static_cast<int>(part_of(point[axis], cells_));
      index = index * cells_ + (cell + offset[axis] + cells_) % cells_;
    }
    return index;
  }

  int dimension_;
  int cells_;
  double limit_;
  std::vector<std::vector<Point>> nearby_;
};

/// Halves each cube (given by its lowest corner) along every axis and keeps the open parts.
std::vector<Point> refine(const std::vector<Point>& cubes, std::uint32_t half, int dimension,
                          const Packing& packing) {
  std::vector<Point> open;
  for (const Point& cube : cubes) {
    for (int part = 0; part < 1 << dimension; ++part) {
      Point corner = cube;
      Point centre{};
      for (int axis = 0; axis < dimension; ++axis) {
        corner[axis] += (part >> axis & 1) * half;
        centre[axis] = corner[axis] + half / 2;
      }
      if (!packing.blocks(centre, half / 2.0)) open.push_back(corner);
    }
  }
  return open;
}

}  // namespace

std::vector<Point> lattice_start(const StatePoint& state, RandomStream& random) {
  constexpr double root_rounding = 1e-9;  // an exact power must not gain a layer
  const auto side = static_cast<std::uint32_t>(
      std::ceil(std::pow(state.particles, 1.0 / state.dimension) - root_rounding));
  std::vector<std::uint32_t> sites(std::lround(std::pow(side, state.dimension)));
  std::iota(sites.begin(), sites.end(), 0);
  std::vector<Point> positions(state.particles);
  for (std::uint32_t i = 0; i < positions.size(); ++i) {
    std::swap(sites[i], sites[i + random.below(sites.size() - i)]);
    std::uint32_t site = sites[i];
    for (int axis = 0; axis < state.dimension; ++axis, site /= side) {
      positions[i][axis] = static_cast<std::uint32_t>((site % side + 0.5) / side * fixed_point_box);
    }
  }
  return positions;
}

void sort_spatially(std::span<Point> positions, const StatePoint& state, double range) {
  const auto rows =
      static_cast<std::uint32_t>(state.box_length() / std::max(range, state.spacing()));
  const auto key = [&](const Point& point) {
    return std::make_tuple(part_of(point[2], rows), part_of(point[1], rows), point);
  };
  std::sort(positions.begin(), positions.end(),
            [&](const Point& a, const Point& b) { return key(a) < key(b); });
}

std::complex<double> density_wave(std::span<const Point> positions, const std::array<int, 3>& n) {
  // A diagnostic only, so ten bits of phase are enough.
  static const auto waves = [] {
    std::array<std::complex<double>, 1024> table;
    for (std::size_t i = 0; i < table.size(); ++i) {
      table.at(i) = std::polar(1.0, 2 * pi * static_cast<double>(i) / table.size());
    }
    return table;
  }();
  return sum_stretches(positions.size(),
                       [&](Stretch part) {
                         std::complex<double> sum;
                         for (std::size_t i = part.begin; i < part.end; ++i)
                           sum += waves[wave_phase(n, positions[i]) >> 22U];
                         return sum;
                       }) /
         std::sqrt(positions.size());
}

double density_wave_intensity(std::span<const Point> positions, int dimension, int harmonic) {
  double sum = 0;
  for (int axis = 0; axis < dimension; ++axis) {
    std::array<int, 3> n{};
    n.at(axis) = harmonic;
    sum += std::norm(density_wave(positions, n));
  }
  return sum / dimension;
}

std::vector<Point> tiled(std::span<const Point> tile, int dimension, int copies, int count,
                         RandomStream& random) {
  const auto tiles = static_cast<std::uint32_t>(std::lround(std::pow(copies, dimension)));
  std::vector<Point> positions;
  positions.reserve(count);
  auto left = static_cast<std::uint32_t>(tiles * tile.size());
  for (std::uint32_t index = 0; index < tiles; ++index) {
    for (const Point& point : tile) {
      // Selection sampling: every subset of `count` is equally likely.
      if (random.below(left--) >= count - positions.size()) continue;
      Point& placed = positions.emplace_back();
      std::uint64_t rest = index;
      for (int axis = 0; axis < dimension; ++axis, rest /= copies)
        placed[axis] =
            static_cast<std::uint32_t>((((rest % copies) << 32U) | point[axis]) / copies);
    }
  }
  return positions;
}

int lattice_sites(int dimension, int particles) {
  return static_cast<int>(std::lround(
      std::pow(std::max(std::round(std::pow(particles, 1.0 / dimension)), 2.0), dimension)));
}

std::vector<Point> cloaked_lattice(const StatePoint& state, RandomStream& random) {
  const auto side =
      static_cast<std::uint64_t>(std::lround(std::pow(state.particles, 1.0 / state.dimension)));
  const Point shift{random.word(), random.word(), random.word()};
  std::vector<Point> points(state.particles);
  for (std::uint64_t site = 0; site < points.size(); ++site) {
    std::uint64_t rest = site;
    for (int axis = 0; axis < state.dimension; ++axis, rest /= side)
      points[site].at(axis) = shift.at(axis) + static_cast<std::uint32_t>(
                                                   (((rest % side) << 32U) + random.word()) / side);
  }
  return points;
}

std::vector<Point> random_sequential_addition(const StatePoint& state, double diameter,
                                              RandomStream& random) {
  // Attempts are confined to equal cubes that cover all the open space. They stay uniform over
  // that space, so the process is exact, and far fewer of them fail.
  Packing packing(state, diameter);
  std::vector<Point> positions;
  std::vector<Point> cubes{Point{}};
  constexpr int finest_bits = 4;  // cubes of 2⁴ fixed-point units are lost in rounding
  constexpr std::size_t failures_a_cube = 2;  // then refining is cheaper than trying on
  for (int bits = 32; bits > finest_bits && !cubes.empty(); --bits) {
    for (std::size_t failures = 0; failures < failures_a_cube * cubes.size();) {
      Point point = cubes[random.below(cubes.size())];
      for (int axis = 0; axis < state.dimension; ++axis)
        point[axis] += random.word() >> (32 - bits);
      if (packing.blocks(point, 0)) {
        ++failures;
        continue;
      }
      packing.add(point);
      positions.push_back(point);
      if (std::ssize(positions) == state.particles) return positions;
    }
    cubes = refine(cubes, 1U << (bits - 1), state.dimension, packing);
  }
  return {};
}

}  // namespace pairinv
