// Each kernel by itself against a plain sum. It needs only src/kernels, so tools/toolchains can run
// it on other processors.
#include <gtest/gtest.h>

#include <algorithm>
#include <complex>
#include <numeric>
#include <random>

#include "kernels/cell_list.h"

namespace pairinv {
namespace {

struct Cloud {
  explicit Cloud(int dimension) : state{dimension, 0.6, 1, 1536}, points(state.particles) {
    std::mt19937 random(dimension);
    for (Point& point : points) {
      for (int axis = 0; axis < dimension; ++axis) point.at(axis) = random();
    }
  }
  [[nodiscard]] Vector3 offset(const Point& from, const Point& to) const {
    Vector3 gap;
    for (int axis = 0; axis < 3; ++axis)
      gap[axis] = static_cast<std::int32_t>(to.at(axis) - from.at(axis));
    return gap * state.box_length() / fixed_point_box;
  }

  StatePoint state;
  std::vector<Point> points;
};

double bump(double r) { return r < 2.5 ? square(2.5 - r) : 0; }

double angle_of(std::uint32_t turns) { return 2 * pi * turns / fixed_point_box; }

}  // namespace

TEST(PlainSums, TablesDistancesAndDirections) {
  for (const Kernels& set : supported_kernels()) {
    for (const int dimension : {1, 2, 3}) {
      SCOPED_TRACE(set.name);
      const Cloud cloud(dimension);
      const Point& centre = cloud.points[0];
      const double unit = cloud.state.box_length() / fixed_point_box;
      double sum = 0;
      double weighted = 0;
      long bin_sum = 0;
      for (const Point& other : std::span(cloud.points).subspan(1)) {
        const Vector3 gap = cloud.offset(centre, other);
        sum += bump(gap.norm());
        weighted += bump(gap.norm()) * square(gap.x()) / gap.squaredNorm();
        bin_sum += gap.norm() < 2.5 ? static_cast<long>(gap.norm() / 0.1) : 0;
      }
      CellList cells(cloud.state, 2.5, cloud.points, set);
      const std::uint32_t slot = cells.slot_of(centre, 0);
      const PairTable table(bump, 2.5, 0, cloud.state.box_length());
      EXPECT_NEAR(cells.sum_around(table, centre, slot), sum, 1e-5 * sum);

      const CellList::Gathered near = cells.gather_around(centre, slot);
      const std::size_t stride = padded(near.count) + vector_padding;
      std::vector<float> resolved(2 * stride);
      std::vector<float> scratch(stride);
      const std::array x_squared{Polynomial{{1, {2, 0, 0}}}};
      set.directions(near.axes, near.count, centre, x_squared, resolved.data(), stride);
      EXPECT_NEAR(set.weighted_table_sum(resolved.data(), &resolved[stride], near.count, table,
                                         scratch.data()),
                  weighted, 1e-5 * sum);
      std::vector<std::int32_t> bins(stride);
      set.bin_distances(resolved.data(), near.count, static_cast<float>(unit / 0.1), bins.data());
      EXPECT_EQ(std::accumulate(bins.begin(), bins.begin() + near.count, 0L), bin_sum);
    }
  }
}

TEST(PlainSums, DensityModes) {
  const Cloud cloud(3);
  const std::size_t count = cloud.points.size();
  constexpr std::size_t pitch = 80;
  for (const Kernels& set : supported_kernels()) {
    std::array<std::vector<float>, 2> waves;
    for (std::size_t axis = 0; axis < 2; ++axis) {
      waves.at(axis).resize(count * pitch);
      for (std::size_t i = 0; i < count; ++i)
        set.harmonics(cloud.points[i].at(axis), pitch, &waves.at(axis)[i * pitch]);
    }
    std::vector<float> sums(product_rows * pitch);
    set.multiply({waves[1].data(), pitch}, {waves[0].data(), pitch}, count, pitch,
                 {sums.data(), pitch});
    const auto wave = [](std::uint32_t j, std::uint32_t x) {
      return std::cos(angle_of(j / 2 * x) - j % 2 * pi / 2);
    };
    for (std::uint32_t j = 0; j < sums.size(); ++j) {
      double plain = 0;
      for (const Point& point : cloud.points)
        plain += wave(j / pitch, point[1]) * wave(j % pitch, point[0]);
      EXPECT_NEAR(sums[j], plain, 1e-4 + 1e-7 * std::abs(plain)) << set.name;
    }
  }
}

TEST(PlainSums, TheChangeOfAReciprocalSum) {
  constexpr std::size_t width = WaveArrays::width;
  const Cloud cloud(3);
  const std::array<std::uint32_t, 1> rows{3};
  std::array<std::vector<std::uint32_t>, 2> columns{std::vector<std::uint32_t>(width),
                                                    std::vector<std::uint32_t>(width, 1)};
  std::iota(columns[0].begin(), columns[0].end(), 0);
  // The mean over ±j of |ρ_k|² for the first particles.
  const auto plain = [&](std::span<const Point> points) {
    double sum = 0;
    for (int x = 0; x < static_cast<int>(width); ++x) {
      for (const int z : {-2, -1, 0, 0, 1, 2}) {
        std::complex<double> density;
        for (const Point& point : points)
          density += std::polar(1.0, angle_of(wave_phase({x, 1, z}, point)));
        sum += std::norm(density) / 2;
      }
    }
    return sum;
  };
  for (const Kernels& set : supported_kernels()) {
    const std::vector<float> weights(3 * width, 1);
    std::vector<float> density(12 * width);
    std::vector<float> change(12 * width);
    std::vector<float> scratch(4 * padded(3));
    const WaveArrays waves{2,
                           rows,
                           {columns[0].data(), columns[1].data()},
                           weights.data(),
                           density.data(),
                           change.data(),
                           scratch.data()};
    // Two particles at the origin, which then move in turn.
    for (std::size_t row = 0; row < 3; ++row) std::fill_n(&density[4 * row * width], width, 2.0F);
    double energy = plain(std::vector<Point>(2));
    for (const Point& to : std::span(cloud.points).first(2)) {
      energy += set.wave_energy_change(waves, {}, to);
      set.accumulate(density.data(), change.data(), density.size());
    }
    EXPECT_NEAR(energy, plain(std::span(cloud.points).first(2)), 1e-3) << set.name;
  }
}

}  // namespace pairinv
