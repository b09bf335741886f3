#include "data/flaws/position_error.h"

#include "support.h"

namespace pairinv {
namespace {

constexpr double blur_bin = 0.02;
constexpr int blur_bins = 150;

/// Of a dilute gas, by a plain sum over the errors of the separation in a plane.
RadialTable blurred_gas(const RadialFunction& boltzmann, double error) {
  RadialTable g2 = tabulate(
      [&](double r) {
        double sum = 0;
        double weights = 0;
        for (int i = -20; i <= 20; ++i) {
          for (int j = -20; j <= 20; ++j) {
            const double weight = std::exp(-(i * i + j * j) / 50.0);
            const double step = std::numbers::sqrt2 * error / 5;
            sum += weight *
                   shell_average(
                       [&](double at) { return boltzmann(std::hypot(at + i * step, j * step)); }, 2,
                       r - blur_bin / 2, r + blur_bin / 2);
            weights += weight;
          }
        }
        return sum / weights;
      },
      blur_bin, blur_bins, true);
  for (const double value : g2.y) g2.error.push_back(0.005 * std::sqrt(value));
  return g2;
}

double liquid_wall(double r) { return r < 0.5 ? 0 : std::exp(-lennard_jones(r)); }

}  // namespace

TEST(PositionError, TheBlurIsThatOfErrorsInEachCoordinate) {
  for (const double error : {0.005, 0.02, 0.05}) {
    const Vector blurred =
        position_blur(2, blur_bin, blur_bins, error) * to_vector(blurred_gas(liquid_wall, 0).y);
    EXPECT_LT((blurred - to_vector(blurred_gas(liquid_wall, error).y)).cwiseAbs().maxCoeff(), 0.003)
        << error;
  }
}

TEST(PositionError, TheWallShowsItsSize) {
  const auto yukawa = [](double r) { return std::exp(-2 * std::exp(-12 * (r - 1)) / r); };
  for (const RadialFunction& boltzmann : {RadialFunction(liquid_wall), RadialFunction(yukawa)}) {
    EXPECT_EQ(estimate_position_error(blurred_gas(boltzmann, 0), 2).value_or(Stated{1}).value, 0);
    for (const double error : {0.02, 0.05}) {
      const Stated found =
          estimate_position_error(blurred_gas(boltzmann, error), 2).value_or(Stated());
      EXPECT_NEAR(found.value, error, 2 * found.error);
    }
  }
  EXPECT_FALSE(estimate_position_error(
      tabulate([](double r) { return 1 - 0.8 * std::exp(-r * r); }, 0.02, 150), 2));
}

}  // namespace pairinv
