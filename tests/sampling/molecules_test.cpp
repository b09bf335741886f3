// Molecules in the sampler, against plain sums and exact results.
#include "core/threads.h"
#include "sampling/molecule_support.h"
#include "sampling/moves/large_box.h"

namespace pairinv::molecules {
namespace {

/// Chains with every kind of link, rigid molecules, and free ions. The sites of C feel no pair.
SimulationTask mixture(int dimension, bool is_charged, int particles = 54) {
  std::vector<std::vector<Term>> bonded{{term_of(Form::harmonic, 80, 1)},
                                        {term_of(Form::harmonic_angle, 6, 115)}};
  if (dimension == 3) bonded.push_back({term_of(Form::periodic, 0.8, 70)});
  MoleculeKind chain = linear({"A", "B", "A", "B", "A"}, dimension);
  chain.exclude = 2;
  SimulationTask task = task_of(
      {dimension, dimension == 3 ? 0.5 : 0.4, 1.3, particles},
      {chain, rigid({"B", "C", "A"}, {{0, 0, 0}, {0.3, 0.1, 0}, {-0.2, 0.8, 0}}), linear({"B"}, 0)},
      repulsion(), bonded);
  for (int a = 0; a < 3; ++a) task.potentials[task.plan.channels.pair_index(a, 2)] = no_potential();
  task.ewald_accuracy = 1e-6;
  if (is_charged) add_charges(task, {{0.5, -0.625, 0.5}, 1.5, 2});
  return task;
}

void for_each_mixture(const std::function<void(SimulationTask)>& check) {
  for (const int dimension : {2, 3}) {
    for (const bool is_charged : {false, true}) {
      SCOPED_TRACE(fmt::format("{}D, charges {}", dimension, is_charged));
      check(mixture(dimension, is_charged));
    }
  }
}

double plain_virial(const SimulationTask& task, const std::vector<Point>& points) {
  constexpr double stretch = 1e-6;
  return (plain_energy(task, points, 1 - stretch) - plain_energy(task, points, 1 + stretch)) /
         (2 * stretch);
}

/// In a gas without pairs. Its bonds are stiff springs, which leave the dihedral as it is.
SimulationTask butane() {
  return task_of({3, 1e-3, 300, 200}, {linear({"A", "B", "B", "A"}, 3)}, no_potential(),
                 {{term_of(Form::harmonic, 1e5, 1.54)},
                  {term_of(Form::harmonic_angle, 62500, 114)},
                  {term_of(Form::periodic, 355.03, 0), term_of(Form::periodic, 68.19, 0, 2),
                   term_of(Form::periodic, 791.32, 0, 3)}});
}

/// Of ½ k (r - 1)² in this dimension.
double spring_mean(int dimension, double stiffness, const RadialFunction& function) {
  double sum = 0;
  double weights = 0;
  for (int i = 0; i < 3000; ++i) {
    const double r = (i + 0.5) / 1000;
    const double weight = std::pow(r, dimension - 1) * std::exp(-stiffness / 2 * square(r - 1));
    sum += weight * function(r);
    weights += weight;
  }
  return sum / weights;
}

}  // namespace

TEST(Molecules, EveryMoveKeepsTheEnergyOfThePlainSum) {
  for_each_mixture([](SimulationTask task) {
    task.perturbations.resize(task.potentials.size());
    task.perturbations[0] = {{0.9, 1.3, 1.8}, {0.3, -0.2, 0}};
    task.perturbations[task.plan.channels.size()] = {{0.8, 1.1, 2}, {-0.5, 0.4, 0}};
    task.perturbations[task.plan.channels.size() + 1] = {{0, 100, 180}, {1, -0.4, 0.3}};
    task.start.jump_fraction = 0.3;
    for (const Kernels& set : supported_kernels()) {
      SCOPED_TRACE(set.name);
      MarkovChain chain(task, nullptr, set);
      for (const double share : {0.0, 1.0, 0.6}) {
        chain.chain.collective_share = share;
        chain.run(40);
      }
      EXPECT_GT(chain.counts.local_acceptance(), 0.2);
      EXPECT_GT(chain.counts.trajectories_accepted, 0.8 * chain.counts.trajectories);
      EXPECT_NEAR(chain.energy(), plain_energy(task, chain.chain.positions), 5e-3);
    }
  });
}

TEST(Molecules, TheVirialIsTheSlopeOfTheEnergyUnderAStretch) {
  for_each_mixture([](const SimulationTask& task) {
    MarkovChain chain(task);
    chain.run(30);
    // Of each rigid molecule, two sites of three have no ideal pressure. The straight segments of
    // the 24 bonds leave a standard deviation of 0.05.
    EXPECT_NEAR(chain.virial(),
                plain_virial(task, chain.chain.positions) - task.state.dimension * 2 * 6, 0.2);
    chain.run(5);
    EXPECT_NEAR(chain.energy(), plain_energy(task, chain.chain.positions), 5e-3);
  });
}

/// Without bonds, whose tables have a slope only to a part in some hundred.
TEST(Molecules, RigidOnesHaveTheMolecularVirial) {
  for (const int dimension : {2, 3}) {
    SimulationTask task =
        task_of({dimension, 0.4, 1.3, 54},
                {rigid({"A", "B", "A"}, {{0, 0, 0}, {0.6, 0.1, 0}, {-0.2, 0.8, 0}}),
                 rigid({"B", "B"}, {{0, 0, 0}, {0.7, 0, 0}}), rigid({"A"}, {{0, 0, 0}})},
                repulsion(), {});
    task.ewald_accuracy = 1e-6;
    add_charges(task, {{0.5, -0.5}, 1.5, 2});
    task.start.collective_share = 0.9;
    MarkovChain chain(task);
    chain.run(100);
    EXPECT_GT(chain.counts.trajectories_accepted, 0.8 * chain.counts.trajectories);
    EXPECT_NEAR(chain.virial(), plain_virial(task, chain.chain.positions) - dimension * 27, 0.02);
  }
}

/// Tildesley and Streett, Mol. Phys. 41, 85.
TEST(Molecules, HardDumbbellsHaveTheirEquationOfState) {
  constexpr double l = 0.6;
  constexpr double y = 0.25;
  const double density = y / (pi / 6 * (1 + 1.5 * l - l * l * l / 2));
  Term core = make_term(Form::hard_core);
  core["sigma"].value = 1;
  const SimulationTask task = task_of({3, 2 * density, 1, 200},
                                      {rigid({"A", "A"}, {{0, 0, 0}, {l, 0, 0}})}, {{core}, 0}, {});
  const auto factor = [](double linear, double cubic) { return 1 + l * (linear + cubic * l * l); };
  const double compressibility =
      (1 +
       y * (factor(0.37836, 1.0786) + y * (factor(1.30376, 1.8001) - y * factor(2.39803, 0.357)))) /
      std::pow(1 - y, 3);
  expect_meets(estimate(sampled(task, 12000), task.plan.pressure_row()), density * compressibility,
               0.03);
}

TEST(Molecules, SingleMovesAndTrajectoriesSampleTheSameLiquid) {
  for (const int dimension : {2, 3}) {
    SCOPED_TRACE(dimension);
    const SimulationTask task = mixture(dimension, false);
    const BlockSeries single = sampled(task, 12000, 0);
    const BlockSeries hybrid = sampled(task, 16000, 1);
    for (const int row :
         {task.plan.energy_row(), task.plan.pressure_row(), task.plan.size_row(0)}) {
      const auto [one, other] = std::pair(estimate(single, row), estimate(hybrid, row));
      expect_meets({one.value, std::hypot(one.error, other.error)}, other.value,
                   row == task.plan.size_row(0) ? 0.25 : 0.03);
    }
  }
}

TEST(Molecules, ButaneHasItsTransFraction) {
  const SimulationTask task = butane();
  expect_meets(bonded_mean(task, sampled(task, 4000), 2,
                           [](double angle) { return std::abs(angle) > 120 ? 1.0 : 0.0; }),
               0.66274, 0.008);
}

TEST(Molecules, AFreelyJointedChainHasItsSizeAndThePressureOfAnIdealGas) {
  for (const int dimension : {2, 3}) {
    for (const double share : {0.0, 1.0}) {
      SCOPED_TRACE(fmt::format("{}D, share {}", dimension, share));
      const SimulationTask task =
          task_of({dimension, 0.2, 1, 160}, {linear(std::vector<std::string>(5, "A"), 1)},
                  no_potential(), {{term_of(Form::harmonic, 50, 1)}});
      const BlockSeries series = sampled(task, share == 0 ? 4000 : 8000, share);
      const double bond = spring_mean(dimension, 50, square);
      expect_meets(estimate(series, task.plan.size_row(0)), 4 * bond, 0.08);
      expect_meets(estimate(series, task.plan.size_row(0) + 1), 24.0 / 30 * bond, 0.01);
      expect_meets(estimate(series, task.plan.pressure_row()), 0.2 / 5, 0.003);
    }
  }
}

TEST(Molecules, ADimerOfKremerAndGrestHasItsLength) {
  const SimulationTask task = kremer_grest({3, 1e-4, 1, 100}, 2);
  for (const double share : {0.0, 1.0})
    expect_meets(bonded_mean(task, sampled(task, 3000, share), 0, std::identity()), 0.97012, 3e-4);
}

TEST(Molecules, APerturbationMovesABondAsItsPotentialWould) {
  SimulationTask task = task_of({3, 0.01, 2, 100}, {linear({"A", "A"}, 1)}, no_potential(),
                                {{term_of(Form::harmonic, 100, 1)}});
  task.perturbations = {{}, {{0, 3}, {6, 0}}};
  const auto tilt = [](double r) { return std::exp(2 * r); };
  expect_meets(bonded_mean(task, sampled(task, 4000), 0, std::identity()),
               spring_mean(3, 50, [&](double r) { return r * tilt(r); }) / spring_mean(3, 50, tilt),
               1e-3);
}

/// NIST's first configuration has 100 molecules in 20 Å, with α = 5.6 / L. Energies are in K.
TEST(Molecules, WaterHasTheSelfAndIntramolecularTermsOfNist) {
  constexpr double coulomb = 167100.9566;  // e² / 4π ε₀ k, in K Å
  constexpr double charge = 0.4238;
  constexpr double eta = 5.6 / 20;
  const LongRangeTail tail(3, 2);
  const auto far = [&](double r) { return tail.value(r) - tail.near(r, eta); };
  const double unit = 100 * coulomb * square(charge);
  EXPECT_NEAR(unit * 6 * tail.one_body_energy(eta, 0), -2.84469e6, 5);
  EXPECT_NEAR(unit * (4 * far(1) - far(2 * std::sin(109.47 / 2 * degree))), 2.80999e6, 5);
}

TEST(Molecules, TheForcesHoldWithinAHydrogenBond) {
  constexpr double angle = 109.47 * degree;
  SimulationTask task = task_of(
      {3, 0.1, 300, 192},
      {rigid({"O", "H", "H"}, {{0, 0, 0}, {1, 0, 0}, {std::cos(angle), std::sin(angle), 0}})},
      no_potential(), {});
  task.potentials[2] = {{term_of(Form::lennard_jones, 78.197, 3.1656)}, 6};
  add_charges(task, {{0.4238, -0.8476}, 167100.9566, 2});
  task.equilibration_limit = 2000;
  // In Å. Molecular dynamics takes 2 fs, in which a hydrogen covers 0.03 Å.
  EXPECT_GT(simulate(task).end.time_step, 0.01);
}

TEST(Molecules, AMeshGivesTheEnergyAndTheVirialOfThePlainSum) {
  SimulationTask task = mixture(3, true, 1620);
  task.ewald_accuracy = 1e-5;
  ASSERT_TRUE(mesh_speedup(task));
  task.start.collective_share = 1;
  task.start.time_step = 0.002;
  MarkovChain meshed(task);
  meshed.run(6);
  const double virial = meshed.virial();
  EXPECT_EQ(meshed.virial(), virial);
  EXPECT_GT(meshed.counts.trajectories_accepted, 0.5 * meshed.counts.trajectories);
  task.start = meshed.chain;
  task.start.collective_share = 0;
  MarkovChain plain(task);
  EXPECT_NEAR(meshed.energy(), plain.energy(), 0.05);
  EXPECT_NEAR(virial, plain.virial(), 0.5);
  // Single moves take the mesh away.
  meshed.chain.collective_share = 0.5;
  meshed.run(4);
  const double kept = meshed.energy();
  meshed.refresh_energy();
  EXPECT_NEAR(kept, meshed.energy(), 0.02);
}

TEST(Molecules, AChainGoesOnFromItsState) {
  SimulationTask task = mixture(3, true);
  task.start.collective_share = 0.5;
  MarkovChain first(task);
  first.run(20);
  task.start = first.chain;
  const MarkovChain second(task);
  EXPECT_EQ(second.chain.positions, first.chain.positions);
  EXPECT_NEAR(second.energy(), first.energy(), 1e-3);
}

TEST(Molecules, AWholeSimulationHasTheSameBitsOnAnyThreads) {
  SimulationTask task = mixture(3, false, 8208);
  task.plan.bins = 20;
  task.plan.bin_width = 0.1;
  task.start = MarkovChain(task).chain;
  task.start.collective_share = 0.875;
  task.start.time_step = 1e-3;
  task.sweeps = 12;
  task.sample_interval = 6;
  const SimulationResult alone = simulate(task);
  const Team team(3);
  const SimulationResult shared = simulate(task);
  EXPECT_NE(alone.end.positions, task.start.positions);
  EXPECT_EQ(shared.blocks, alone.blocks);
  EXPECT_EQ(shared.end.positions, alone.end.positions);
}

}  // namespace pairinv::molecules
