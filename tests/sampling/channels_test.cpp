// Mixtures and harmonics against plain sums, with the angular functions written out.
#include <complex>

#include "measure/frame_statistics.h"
#include "measure/observer.h"
#include "runs/forward.h"
#include "sampling/chain/markov_chain.h"
#include "support.h"

namespace pairinv {
namespace {

/// cos 2θ in the plane, and P₂(cos θ) in space.
double aligned(const Vector3& r, int dimension) {
  const Vector3 u = r.normalized();
  return dimension == 2 ? u.x() * u.x() - u.y() * u.y() : 1.5 * u.z() * u.z() - 0.5;
}

/// sin 4θ in the plane, and Y21c in space.
double oblique(const Vector3& r, int dimension) {
  const Vector3 u = r.normalized();
  return dimension == 2 ? std::sin(4 * std::atan2(u.y(), u.x())) : std::sqrt(3.0) * u.x() * u.z();
}

SimulationTask two_species(int dimension, int particles, double density) {
  const auto bump = [](double height) {
    return fmt::format(
        "terms: [{{form: exponential, order: 2, center: 0, sigma: 0.7, epsilon: {}}}]", height);
  };
  return forward_task(settings_from(fmt::format(
      "system: {{dimension: {}, density: {}, particles: {}, species: {{A: 0.6, B: 0.4}}}}\n"
      "anisotropy: {{order: 0}}\nsampling: {{k_max: 6, r_max: 2, bin_width: 0.25}}\n"
      "potential: {{cutoff: 1.5, A-A: {{{}, angular: [{{harmonic: {}, {}}}]}}, "
      "B-A: {{{}, angular: [{{harmonic: {}, {}}}]}}, B-B: {{cutoff: 1.2, {}}}}}",
      dimension, density, particles, bump(3), dimension == 2 ? "cos2" : "Y20", bump(2), bump(-1),
      dimension == 2 ? "sin4" : "Y21c", bump(1.5), bump(1))));
}

Vector3 gap_between(const Point& a, const Point& b, const StatePoint& state) {
  return Vector3::NullaryExpr([&](Index axis) {
    return state.box_length() *
           std::remainder((1.0 * a.at(axis) - b.at(axis)) / fixed_point_box, 1.0);
  });
}

/// Calls visit(number of B particles in the pair, separation).
void for_all_pairs(const std::vector<Point>& points, const StatePoint& state, const auto& visit) {
  const long first_b = std::lround(0.6 * state.particles);
  for (int i = 0; i < state.particles; ++i) {
    for (int j = 0; j < i; ++j)
      visit((i >= first_b ? 1 : 0) + (j >= first_b ? 1 : 0),
            gap_between(points[i], points[j], state));
  }
}

/// The energy and the virial.
Eigen::Vector2d plain_sums(const std::vector<Point>& points, const StatePoint& state) {
  Eigen::Vector2d sums = Eigen::Vector2d::Zero();
  for_all_pairs(points, state, [&](int pair, const Vector3& r) {
    const double cutoff = pair == 2 ? 1.2 : 1.5;
    if (r.norm() > cutoff) return;
    const double height =
        std::array{3 + 2 * aligned(r, state.dimension), -1 + 1.5 * oblique(r, state.dimension), 1.0}
            .at(pair);
    const double x = r.squaredNorm() / 0.49;
    sums += height *
            Eigen::Vector2d(std::exp(-x) - std::exp(-square(cutoff / 0.7)), 2 * x * std::exp(-x));
  });
  return sums;
}

int harmonic_named(const Channels& channels, const std::string& name) {
  return static_cast<int>(std::ranges::find(channels.harmonics, name, &Harmonic::name) -
                          channels.harmonics.begin());
}

}  // namespace

TEST(Channels, EnergyAndVirialMatchAPlainSumAfterMovesAndSwaps) {
  for (const Kernels& set : supported_kernels()) {
    for (const auto& [dimension, particles] : {std::pair{2, 50}, {2, 2000}, {3, 100}, {3, 2000}}) {
      const SimulationTask task = two_species(dimension, particles, 0.8);
      MarkovChain chain(task, nullptr, set);
      chain.chain.jump_fraction = 0.2;
      chain.run(10);
      const Eigen::Vector2d sums = plain_sums(chain.chain.positions, task.state);
      EXPECT_NEAR(chain.energy(), sums[0], 2e-5 * particles) << set.name;
      EXPECT_NEAR(chain.virial(), sums[1], 2e-5 * particles) << set.name;
    }
  }
}

TEST(Channels, APerturbationCountsInTheVirial) {
  SimulationTask task = two_species(2, 200, 0.8);
  task.perturbations.resize(task.potentials.size());
  task.perturbations[0] = {{0, 1.4}, {0.7, 0}};
  task.start.positions = random_points(task.state, 5);
  double expected = plain_sums(task.start.positions, task.state)[1];
  for_all_pairs(task.start.positions, task.state, [&](int pair, const Vector3& r) {
    if (pair == 0 && r.norm() < 1.4) expected += 0.5 * r.norm();
  });
  EXPECT_NEAR(MarkovChain(task).virial(), expected, 0.01);
}

TEST(Channels, AFewParticlesHaveTheEnergyOfReweightedRandomPlaces) {
  SimulationTask task = two_species(2, 5, 0.5);
  task.plan.shells = {};
  task.plan.bins = 1;
  task.sweeps = 200000;
  task.blocks = 100;
  task.start.step = 1e-3;  // so that swaps are a large part of all that moves
  task.start.jump_fraction = 0.1;
  const BlockSeries sampled{simulate(task).blocks.row(task.plan.energy_row()) * 5};

  BlockSeries reweighted{Matrix(1, 50)};
  unsigned seed = 0;
  for (double& block : reweighted.blocks.row(0)) {
    Eigen::Vector2d sums = Eigen::Vector2d::Zero();
    for (int i = 0; i < 8000; ++i) {
      const double energy = plain_sums(random_points(task.state, ++seed), task.state)[0];
      sums += std::exp(-energy) * Eigen::Vector2d(energy, 1);
    }
    block = sums[0] / sums[1];
  }
  EXPECT_NEAR(sampled.mean()[0], reweighted.mean()[0],
              4 * std::sqrt(sampled.variance_of_mean()[0] + reweighted.variance_of_mean()[0]));
}

TEST(Channels, PartialsAndTheirHarmonicsMatchPlainSums) {
  for (const int d : {2, 3}) {
    const SimulationTask task = two_species(d, 150, 0.8);
    const MeasurementPlan& plan = task.plan;
    const std::vector<Point> points = random_points(task.state, 3);
    const Vector column = Observer(task.state, plan).pair_statistics(points);
    const int harmonic = harmonic_named(plan.channels, d == 2 ? "sin4" : "Y21c");

    Matrix counts = Matrix::Zero(plan.bins, 2);
    for_all_pairs(points, task.state, [&](int pair, const Vector3& r) {
      if (pair == 1 && r.norm() < 2)
        counts.row(static_cast<Index>(r.norm() / 0.25)) +=
            Eigen::RowVector2d(1, (d == 2 ? 2 : 5) * oblique(r, d));
    });
    for (int bin = 0; bin < plan.bins; ++bin) {
      const double ideal =
          90 * 60 * shell_volume(d, 0.25 * bin, 0.25 * (bin + 1)) / task.state.volume();
      EXPECT_NEAR(column[plan.bin_row(bin, plan.channels.channel(1))], counts(bin, 0) / ideal,
                  1e-9);
      EXPECT_NEAR(column[plan.bin_row(bin, plan.channels.channel(1, harmonic))],
                  counts(bin, 1) / ideal, 1e-4);
    }

    for (int pair = 0; pair < 3; ++pair) {
      const Matrix expected = AngularShells(task.state, plan).project([&](const Vector3& k) {
        std::array<std::complex<double>, 2> waves;
        for (int i = 0; i < 150; ++i)
          waves.at(i < 90 ? 0 : 1) +=
              std::polar(1.0, k.dot(gap_between(points[i], {}, task.state)));
        const std::array shares{0.6, 0.4};
        const double product =
            std::real(waves.at(pair / 2) * std::conj(waves.at((pair + 1) / 2))) / 150;
        return 1 + (product - (pair == 1 ? 0 : shares.at(pair / 2))) /
                       (shares.at(pair / 2) * shares.at((pair + 1) / 2));
      });
      for (int h = 0; h < expected.cols(); ++h) {
        const Vector found =
            column.segment(plan.shell_row(0, plan.channels.channel(pair, h)), expected.rows());
        EXPECT_LT((found - expected.col(h)).cwiseAbs().maxCoeff(), 2e-4)
            << d << "D, pair " << pair << ", harmonic " << h;
      }
    }
  }
}

TEST(Channels, ShellsGiveBackTheHarmonicsThatTheyResolve) {
  const SimulationTask task = two_species(2, 2000, 0.8);
  const AngularShells angles(task.state, task.plan);
  const Matrix found = angles.project([](const Vector3& k) { return 1 + 0.3 * aligned(k, 2); });
  const Index last = found.rows() - 2;
  EXPECT_NEAR(found(last, harmonic_named(task.plan.channels, "cos2")), 0.3, 1e-12);
  EXPECT_NEAR(found(last, harmonic_named(task.plan.channels, "sin4")), 0, 1e-12);
  // The first shell lies along the axes, where sin 4θ is zero.
  EXPECT_EQ(angles.resolved(0).rows(), 2);
}

TEST(Channels, AFrameGivesThePartialsThatTheSamplerMeasures) {
  SimulationTask task = two_species(3, 150, 0.8);
  const std::vector<Point> points = random_points(task.state, 4);
  Frame frame{task.state.box_length() * Eigen::Matrix3d::Identity(), {}, {}, {90}};
  for (const Point& point : points) frame.positions.push_back(gap_between(point, {}, task.state));
  FrameStatistics statistics(3, frame, {0.25, 2, 0.06 / task.state.spacing(), 6, true});
  statistics.add(frame);

  const MeasurementPlan& plan = task.plan;
  const Vector column = Observer(task.state, plan).pair_statistics(points);
  for (int pair = 0; pair < 3; ++pair) {
    const int c = plan.channels.channel(pair);
    EXPECT_TRUE(to_vector(statistics.pair_correlation(pair).y)
                    .isApprox(column.segment(plan.bin_row(0, c), plan.bins), 1e-9));
    EXPECT_TRUE(to_vector(statistics.structure_factor(pair).y)
                    .isApprox(column.segment(plan.shell_row(0, c), plan.shells.size()), 1e-4));
  }
  // The cells of the map hold the pairs of their bin.
  const VectorGrid map = statistics.maps(1).g2;
  const Index directions = map.size() / plan.bins;
  double mean = 0;
  for (Index node = map.size() - directions; node < map.size(); ++node)
    mean += 2 * map.values[node] * map.cell_volume(node) / shell_volume(3, 1.75, 2);
  EXPECT_NEAR(mean, statistics.pair_correlation(1).y.back(), 1e-9);
}

}  // namespace pairinv
