#include "model/ewald.h"

#include "support.h"

namespace pairinv {
namespace {

using Positions = std::vector<std::array<double, 3>>;

/// In e²/a, with a the Wigner-Seitz radius.
double madelung(const std::vector<double>& sides, const Positions& basis, double eta) {
  const int d = static_cast<int>(sides.size());
  const auto count = static_cast<double>(basis.size());
  const double volume = std::reduce(sides.begin(), sides.end(), 1.0, std::multiplies());
  return ewald_energy(LongRangeTail(d, d - 1), sides, basis, eta) / count *
         std::pow(volume / count / ball_volume(d, 1), 1.0 / d);
}

}  // namespace

TEST(Ewald, GivesTheMadelungConstantsOfSalts) {
  const LongRangeTail coulomb(3, 2);
  Positions rock_salt;
  std::vector<double> charges;
  for (const double x : {0, 1}) {
    for (const double y : {0, 1}) {
      for (const double z : {0, 1}) {
        rock_salt.push_back({x, y, z});
        charges.push_back(std::pow(-1, x + y + z));
      }
    }
  }
  for (const double eta : {1.0, 2.2, 5.0}) {
    EXPECT_NEAR(ewald_energy(coulomb, {2, 2, 2}, rock_salt, eta, charges) / 4, -1.747564594633,
                1e-9);
    EXPECT_NEAR(ewald_energy(coulomb, {1, 1, 1}, {{0, 0, 0}, {0.5, 0.5, 0.5}}, eta, {1, -1}) *
                    std::sqrt(0.75),
                -1.762674773071, 1e-9);
  }
}

TEST(Ewald, GivesTheMadelungConstantsAtAnySplit) {
  const double root3 = std::sqrt(3.0);
  for (const double eta : {1.0, 2.2, 5.0}) {
    EXPECT_NEAR(madelung({1, 1, 1}, {{0, 0, 0}, {0.5, 0.5, 0.5}}, eta), -0.895929255682, 1e-9);
    EXPECT_NEAR(madelung({1, 1, 1}, {{0, 0, 0}, {0.5, 0.5, 0}, {0.5, 0, 0.5}, {0, 0.5, 0.5}}, eta),
                -0.895873615195, 1e-9);
    EXPECT_NEAR(madelung({1, 1, 1}, {{0, 0, 0}}, eta), -0.8800594421, 1e-9);
    EXPECT_NEAR(madelung({1, root3}, {{0, 0, 0}, {0.5, root3 / 2, 0}}, eta), -1.106102587, 1e-9);
    EXPECT_NEAR(madelung({1, 1}, {{0, 0, 0}}, eta), -1.100244420, 1e-9);
  }
}

TEST(Ewald, EveryTailIsIndependentOfTheSplit) {
  for (const auto& [d, alpha] : std::vector<std::pair<int, double>>{
           {1, 0.4}, {1, 1}, {1, 2}, {2, 0.5}, {2, 2}, {3, 1}, {3, 2.5}, {3, 3}}) {
    Positions positions{{0.1, 0.7, 1.1}, {1.4, 0.2, 0.3}, {0.8, 1.9, 1.6}};
    for (auto& position : positions) std::fill(position.begin() + d, position.end(), 0.0);
    const auto energy = [&, d = d, alpha = alpha](double eta) {
      return ewald_energy(LongRangeTail(d, alpha), std::vector(d, 2.0), positions, eta);
    };
    EXPECT_NEAR(energy(0.9), energy(2.1), 1e-10) << d << "D, alpha " << alpha;
  }
}

TEST(Ewald, MatchesTheClosedFormsOnARing) {
  const auto energy = [](double alpha, double x) {
    return ewald_energy(LongRangeTail(1, alpha), {5.0}, {{0, 0, 0}, {x, 0, 0}}, 1);
  };
  EXPECT_NEAR(energy(1, 0.7) - energy(1, 2.5), -std::log(std::sin(pi * 0.7 / 5)), 1e-10);
  EXPECT_NEAR(energy(2, 0.7) - energy(2, 2.5), -0.7 + 0.49 / 5 + 1.25, 1e-10);
}

TEST(Ewald, BackgroundIsTheIntegralOverTheCube) {
  // The integral of 1/r over a unit cube about its centre is 3 ln(2 + √3) - π/2.
  EXPECT_NEAR(LongRangeTail(3, 2).background_energy({3, 8, 1, 8}),
              -4 * (3 * std::log(2 + std::sqrt(3.0)) - pi / 2), 1e-9);
}

}  // namespace pairinv
