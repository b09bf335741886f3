#include "liquid/reference_structure.h"
#include "liquid/total_fit.h"
#include "support.h"

namespace pairinv {
namespace {

const Channels two_ions{{"P", "M"}, {0.5, 0.5}};
const Charges unit_charges{{1, -1}, 12, 2};
constexpr StatePoint melt_state{3, 0.7, 1, 0};

/// The anions are a fifth larger.
double ion_walls(int pair, double r) { return 2 * std::pow((0.8 + 0.08 * pair) / r, 10); }

Targets solved_melt() {
  HncSolver solver(two_ions, melt_state, screening_of(unit_charges, two_ions, melt_state, 1.1));
  EXPECT_TRUE(solver.solve(solver.tabulate(ion_walls)));
  return solver.targets();
}

}  // namespace

TEST(HncSolver, GivesTheEnergyOfThePlasma) {
  // Ng, J. Chem. Phys. 61, 2680 (1974), has U/NkT = -16.538 at a coupling of 20.
  const StatePoint state{3, 3 / (4 * pi), 1, 0};
  HncSolver solver({}, state, screening_of({{1}, 20, 2}, {}, state, state.spacing()));
  ASSERT_TRUE(solver.solve(solver.tabulate([](int, double) { return 0.0; })));
  const RadialTable g2 = solver.targets()[0].g2;
  const double energy =
      1.5 * 20 * g2.spacing() * to_vector(g2.x).dot((to_vector(g2.y).array() - 1).matrix());
  EXPECT_NEAR(energy, -16.538, 0.05);
}

TEST(HncSolver, ItsResponseIsTheSlopeOfItsSolutions) {
  HncSolver solver(two_ions, melt_state, screening_of(unit_charges, two_ions, melt_state, 1.1));
  const Matrix energy = solver.tabulate(ion_walls);
  const Matrix change = solver.tabulate([](int pair, double r) {
    return ion_walls(pair, r) + (pair == 1 ? 1e-3 * std::exp(-square(r - 1.2)) : 0);
  }) - energy;
  ASSERT_TRUE(solver.solve(energy));
  const Matrix before = solver.partials();
  const Vector predicted = solver.response(change.reshaped());
  ASSERT_TRUE(solver.solve(energy + change));
  EXPECT_LT(((solver.partials() - before).reshaped() - predicted).norm(), 0.02 * predicted.norm());
}

TEST(Screening, TheReferenceOfAMeltGivesBackItsWallsAndItsCharges) {
  Targets targets = solved_melt();
  for (Target& target : targets) {
    target.g2.derived = target.structure_factor.derived = false;
    target.g2.error.clear();
  }
  const ReferenceStructure reference(two_ions, targets, melt_state, TailChoice::short_ranged, 0,
                                     unit_charges);
  EXPECT_NEAR(reference.limit.value_or(ScreeningLimit()).ratio, 1, 0.01);
  const Vector& r = reference.centres();
  // Screening hides a smooth change q q′ f(r), so the ridge of the inversion decides that part. It
  // cancels between a like and the unlike pair.
  const auto gap = [&](int pair, Index i) {
    return reference.parts[pair].hnc_potential[i] - ion_walls(pair, r[i]);
  };
  for (const int like : {0, 2}) {
    for (Index i = 0; r[i] < 3; ++i) {
      if (reference.g2(i, like) < 0.5) continue;
      EXPECT_NEAR(gap(like, i) + gap(1, i), 0, 0.1) << like << " " << r[i];
    }
  }
}

TEST(TotalFit, FindsThePartialsBehindTwoTotals) {
  const Targets truth = solved_melt();
  std::vector<TotalScattering> totals;
  for (const double length : {1.0, -0.3}) {
    TotalScattering& total = totals.emplace_back();
    total.lengths = {[](double) { return 0.4; }, [=](double) { return length; }};
    total.table = {truth[0].structure_factor.x,
                   std::vector<double>(truth[0].structure_factor.x.size(), 1),
                   {}};
    for (int pair = 0; pair < 3; ++pair) {
      for (std::size_t i = 0; i < total.table.x.size(); ++i)
        total.table.y[i] +=
            total.weights(two_ions, 0)[pair] * (truth[pair].structure_factor.y[i] - 1);
    }
  }
  const GuessedPartials guess =
      guess_partials(totals, two_ions, melt_state, unit_charges, std::vector<PairStart>(3));
  EXPECT_LT(guess.misfit, 0.005);
  for (int pair = 0; pair < 3; ++pair) {
    const RadialTable& found = guess.targets[pair].g2;
    for (std::size_t i = 0; i < found.x.size(); ++i)
      EXPECT_NEAR(found.y[i], interpolate_linearly(truth[pair].g2.x, truth[pair].g2.y, found.x[i]),
                  0.1);
  }
}

}  // namespace pairinv
