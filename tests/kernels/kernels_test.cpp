// Every vector kernel, on every instruction set of this CPU, against plain sums in double.
#include <complex>

#include "core/lattice.h"
#include "measure/pair_histogram.h"
#include "measure/structure_factor.h"
#include "model/ewald.h"
#include "sampling/chain/markov_chain.h"
#include "support.h"

namespace pairinv {
namespace {

double plain_energy(const SimulationTask& task, const std::vector<Point>& points) {
  const RadialFunction v = potential_function(task.potentials[0]);
  double sum = 0;
  for (std::size_t i = 0; i < points.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) sum += v(separation(points[i], points[j], task.state));
  }
  return sum;
}

Vector plain_structure(const StatePoint& state, const Shells& shells,
                       const std::vector<Point>& points) {
  ShellSums sums(shells, state.particles);
  for_each_lattice_vector(
      cube_limits(state.dimension, shells.largest_index()), [&](const std::array<int, 3>& n) {
        std::complex<double> density;
        for (const Point& p : points)
          density +=
              std::polar(1.0, 2 * pi * (1.0 * n[0] * p[0] + 1.0 * n[1] * p[1] + 1.0 * n[2] * p[2]) /
                                  fixed_point_box);
        sums.add(n[0] * n[0] + n[1] * n[1] + n[2] * n[2], std::norm(density), 1);
      });
  return sums.result().shells;
}

}  // namespace

TEST(Kernels, EnergyAndItsUpdatesMatchAPlainSum) {
  for (const Kernels& set : supported_kernels()) {
    for (const auto& [d, particles] :
         {std::pair{1, 40}, {1, 900}, {2, 60}, {2, 900}, {3, 150}, {3, 1700}}) {
      SCOPED_TRACE(fmt::format("{}, {}D, N = {}", set.name, d, particles));
      SimulationTask task;
      task.state = {d, 0.6, 1, particles};
      task.potentials.emplace_back() =
          potential_from("{cutoff: 2.5, terms: [{form: lennard_jones, epsilon: 1, sigma: 1}]}");
      task.start.jump_fraction = 0.2;
      MarkovChain chain(task, nullptr, set);
      chain.run(30);
      const double exact = plain_energy(task, chain.chain.positions);
      EXPECT_NEAR(chain.energy(), exact, 3e-5 * particles);
      chain.refresh_energy();
      EXPECT_NEAR(chain.energy(), exact, 3e-5 * particles);
    }
  }
}

TEST(Kernels, HardCoresNeverOverlap) {
  for (const Kernels& set : supported_kernels()) {
    SimulationTask task;
    task.state = {2, 0.8, 1, 400};
    task.potentials.emplace_back() = potential_from(
        "{cutoff: 2, terms: [{form: hard_core, sigma: 1}, {form: power_law, epsilon: -30, "
        "exponent: 20}]}");
    MarkovChain chain(task, nullptr, set);
    chain.chain.step = 0.02;
    chain.run(400);
    const double energy = plain_energy(task, chain.chain.positions);
    EXPECT_LT(energy, -400) << set.name;  // pressed against their cores, and none inside
  }
}

TEST(Kernels, EwaldSumMatchesTheReference) {
  for (const Kernels& set : supported_kernels()) {
    for (const auto& [d, alpha] :
         std::vector<std::pair<int, double>>{{1, 1}, {1, 2}, {2, 1}, {2, 2}, {3, 2}, {3, 0.7}}) {
      SCOPED_TRACE(fmt::format("{}, {}D, alpha {}", set.name, d, alpha));
      SimulationTask task;
      task.state = {d, 1, 1, 40};
      task.ewald_accuracy = 1e-6;
      task.potentials.emplace_back().terms = {make_long_range(d, alpha, 2)};
      MarkovChain chain(task, nullptr, set);
      chain.run(20);
      const double side = task.state.box_length();
      std::vector<std::array<double, 3>> positions;
      for (const Point& p : chain.chain.positions)
        positions.push_back({p[0] * side / fixed_point_box, p[1] * side / fixed_point_box,
                             p[2] * side / fixed_point_box});
      EXPECT_NEAR(
          chain.energy(),
          2 * ewald_energy(LongRangeTail(d, alpha), std::vector(d, side), positions, 4 / side),
          2e-3);
    }
  }
}

TEST(Kernels, HistogramMatchesAPlainCount) {
  for (const Kernels& set : supported_kernels()) {
    for (const int d : {1, 2, 3}) {
      const StatePoint state{d, 1, 1, 1500};
      const std::vector<Point> points = random_points(state, 3);
      Vector counts = Vector::Zero(25);
      for (std::size_t i = 0; i < points.size(); ++i) {
        for (std::size_t j = 0; j < i; ++j) {
          if (const double r = separation(points[i], points[j], state); r < 2.5)
            ++counts[static_cast<Index>(10 * r)];
        }
      }
      PairHistogram histogram(state, {0.1, 25, {}}, set);
      // Float rounding may move a pair that lies on an edge.
      EXPECT_LT((histogram.count(points) - counts).lpNorm<1>(), 4.5) << set.name;
      EXPECT_NEAR(histogram.ideal_pairs().sum(), 750 * ball_volume(d, 2.5), 1e-6);
    }
  }
}

TEST(Kernels, SlabAndFftStructureFactorsMatchAPlainSum) {
  for (const int d : {1, 2, 3}) {
    const StatePoint state{d, 1, 1, 333};
    const Shells shells = uniform_shells(state, 0.1, 9);
    const std::vector<Point> points = random_points(state, 4);
    const Vector exact = plain_structure(state, shells, points);
    const auto gap = [&](const std::unique_ptr<StructureEstimator>& estimator) {
      return (estimator->measure(points).shells - exact).cwiseAbs().maxCoeff();
    };
    for (const Kernels& set : d > 1 ? supported_kernels() : std::vector<Kernels>())
      EXPECT_LT(gap(slab_estimator(state, shells, set)), 1e-5) << set.name << d;
    EXPECT_LT(gap(fft_estimator(state, shells)), 1e-5) << d;
  }
}

TEST(Kernels, FftMatchesTheSlabsInALargeBox) {
  const StatePoint state{3, 0.5, 1, 30000};
  const Shells shells = uniform_shells(state, 0.05, 7);
  const std::vector<Point> points = random_points(state, 5);
  EXPECT_LT((fft_estimator(state, shells)->measure(points).shells -
             slab_estimator(state, shells)->measure(points).shells)
                .cwiseAbs()
                .maxCoeff(),
            1e-5);
}

TEST(Kernels, FftMatchesTheSlabsWhenItsPlanesFormGroups) {
  for (const auto& [d, largest_wavenumber] : {std::pair{2, 300.0}, {3, 70.0}}) {
    const StatePoint state{d, 1, 1, 333};
    const Shells shells = uniform_shells(state, 1, largest_wavenumber);
    const std::vector<Point> points = random_points(state, 6);
    const Vector gaps = fft_estimator(state, shells)->measure(points).shells -
                        slab_estimator(state, shells)->measure(points).shells;
    EXPECT_LT(gaps.cwiseAbs().maxCoeff(), 1e-5) << d;
  }
}

TEST(Kernels, GiveNistsEnergiesOfItsConfigurations) {
  SKIP_WITHOUT_SHARED_DATA();
  for (const auto& [number, energy] : {std::pair{1, -4351.540195}, {4, -16.790321}}) {
    std::ifstream file(shared_data /
                       fmt::format("public/nist/lj_sample_config_periodic{}.txt", number));
    SimulationTask task;
    double side = 0;
    file >> side >> side >> side >> task.state.particles;
    task.state.density = task.state.particles / std::pow(side, 3);
    task.start.positions.resize(task.state.particles);
    for (Point& point : task.start.positions) {
      double value = 0;
      file >> value;
      for (std::uint32_t& x : point) {
        file >> value;
        x = std::llround(value / side * fixed_point_box);
      }
    }
    task.potentials.emplace_back() = potential_from(
        "{cutoff: 3, shift: false, terms: [{form: lennard_jones, epsilon: 1, sigma: 1}]}");
    EXPECT_NEAR(plain_energy(task, task.start.positions), energy, 1e-4);
    for (const Kernels& set : supported_kernels())
      EXPECT_NEAR(MarkovChain(task, nullptr, set).energy() / energy, 1, 3e-6) << set.name;
  }
}

}  // namespace pairinv
