// Forces and energies of a mixture whose species fill no whole clusters, against plain sums.
#include "kernels/cluster_list.h"

#include "core/threads.h"
#include "support.h"

namespace pairinv {
namespace {

struct SoftMixture {
  static constexpr double range = 2;
  static constexpr std::array heights{3.0, -1.0, 2.0};

  SoftMixture(int dimension, int particles, const Kernels& set, ForceTable::Layout layout)
      : state{dimension, 0.7, 1, particles},
        first_b(2 * particles / 3 + 1),
        positions(random_points(state, 7)),
        list(state, {0, first_b, particles}, forces(layout), set) {
    for (int axis = 0; axis < dimension; ++axis) velocities[axis].resize(particles);
  }

  /// A cubic in r², so the tables hold it exactly.
  static double shape(double r) { return r < range ? std::pow(1 - square(r / range), 3) : 0; }
  [[nodiscard]] double height(int i, int j) const {
    return heights[(i >= first_b ? 1 : 0) + (j >= first_b ? 1 : 0)];
  }
  [[nodiscard]] std::vector<ClusterList::Force> forces(ForceTable::Layout layout) const {
    std::vector<ClusterList::Force> all;
    for (const std::array<int, 2> pair : {std::array{0, 0}, {0, 1}, {1, 1}}) {
      const PairTable table([&](double r) { return heights[pair[0] + pair[1]] * shape(r); }, range,
                            0, state.box_length());
      all.push_back({pair, table, ForceTable(table, state, layout)});
    }
    return all;
  }
  [[nodiscard]] double plain_energy() const {
    double sum = 0;
    for (int i = 0; i < state.particles; ++i) {
      for (int j = 0; j < i; ++j)
        sum += height(i, j) * shape(separation(positions[i], positions[j], state));
    }
    return sum;
  }
  [[nodiscard]] double plain_force(int i, int axis) const {
    double sum = 0;
    for (int j = 0; j < state.particles; ++j) {
      const double r = separation(positions[i], positions[j], state);
      const double along = static_cast<std::int32_t>(positions[i][axis] - positions[j][axis]) /
                           fixed_point_box * state.box_length();
      if (r < range) sum += 6 * height(i, j) * square((1 - square(r / range)) / range) * along;
    }
    return sum;
  }
  void fly(int steps, double step, double lead = 0) {
    list.load(positions, velocities);
    for (int i = 0; i < steps; ++i) {
      list.drift(step / 2);
      if (lead > 0) list.lead(lead);
      list.kick_and_drift(step, step / 2);
    }
    list.store(positions);
    list.store(velocities);
  }

  StatePoint state;
  int first_b;
  std::vector<Point> positions;
  ClusterList::Velocities velocities;
  ClusterList list;
};

void expect_plain_sums(SoftMixture& mixture, int stride) {
  const int particles = mixture.state.particles;
  for (int flight = 0; flight < 4; ++flight) mixture.fly(7, 0.05);
  EXPECT_NEAR(mixture.list.energy(), mixture.plain_energy(), 1e-5 * particles);

  for (std::vector<float>& along : mixture.velocities) std::ranges::fill(along, 0);
  mixture.list.load(mixture.positions, mixture.velocities);
  mixture.list.kick_and_drift(1, 0);
  mixture.list.store(mixture.velocities);
  double worst = 0;
  for (int i = 0; i < particles; i += stride) {
    for (int axis = 0; axis < mixture.state.dimension; ++axis)
      worst = std::max(worst, std::abs(mixture.velocities[axis][i] - mixture.plain_force(i, axis)));
  }
  EXPECT_LT(worst, 0.02);  // a single pair gives up to 2.6
}

}  // namespace

TEST(ClusterList, MatchesPlainSumsAfterTheParticlesHaveMoved) {
  for (const Kernels& set : supported_kernels()) {
    for (const auto& [d, particles] : {std::pair{1, 70}, {2, 21}, {2, 333}, {3, 333}}) {
      SCOPED_TRACE(fmt::format("{}, {}D, N = {}", set.name, d, particles));
      SoftMixture mixture(d, particles, set, d == 2 ? ForceTable::fine : set.coarse_layout);
      expect_plain_sums(mixture, 1);
    }
  }
}

TEST(ClusterList, MissesNoPairBetweenPartsOnThreads) {
  const Team team(3);
  for (const int d : {1, 2, 3}) {
    SCOPED_TRACE(d);
    SoftMixture mixture(d, 4001, kernels(), ForceTable::fine);
    expect_plain_sums(mixture, 7);
  }
}

TEST(ClusterList, TakesTheForceAheadAndThenPutsTheParticlesBack) {
  SoftMixture mixture(3, 333, kernels(), ForceTable::fine);
  const std::vector<Point> start = mixture.positions;
  constexpr double area = 0.02;
  mixture.list.load(start, mixture.velocities);
  mixture.list.lead(area);
  mixture.list.kick_and_drift(1, 0);
  mixture.list.store(mixture.positions);
  mixture.list.store(mixture.velocities);
  EXPECT_EQ(mixture.positions, start);

  std::vector<Point> ahead = start;
  for (int i = 0; i < 333; ++i) {
    for (int axis = 0; axis < 3; ++axis)
      ahead[i][axis] += std::lround(area * mixture.plain_force(i, axis) /
                                    mixture.state.box_length() * fixed_point_box);
  }
  mixture.positions = ahead;
  for (int i = 0; i < 333; ++i)
    ASSERT_NEAR(mixture.velocities[0][i], mixture.plain_force(i, 0), 0.02);
}

TEST(ClusterList, RetracesAFlightWhenItsVelocitiesAreReversed) {
  SoftMixture mixture(3, 333, kernels(), kernels().coarse_layout);
  const std::vector<Point> start = mixture.positions;
  const auto farthest = [&] {
    double most = 0;
    for (std::size_t i = 0; i < start.size(); ++i)
      most = std::max(most, separation(start[i], mixture.positions[i], mixture.state));
    return most;
  };
  mixture.fly(20, 0.05, 1e-3);
  EXPECT_GT(farthest(), 1);
  for (std::vector<float>& along : mixture.velocities) {
    for (float& velocity : along) velocity = -velocity;
  }
  mixture.fly(20, 0.05, 1e-3);
  EXPECT_LT(farthest(), 1e-3);
}

}  // namespace pairinv
