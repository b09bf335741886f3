#include "data/flaws/instrument.h"

#include "liquid/hard_rods.h"
#include "support.h"

namespace pairinv {
namespace {

double smoothed_rods(double k, double width) {
  double sum = 0;
  double weights = 0;
  for (int i = -50; i <= 50; ++i) {
    const double weight = std::exp(-square(i / 10.0) / 2);
    sum += weight * rods_structure(k + width * i / 10);
    weights += weight;
  }
  return sum / weights;
}

TEST(Instrument, StatedFlawsTurnTheTrueStructureIntoTheGivenOne) {
  const auto spoiled = [](double k) { return 1 + 0.97 * (smoothed_rods(k, 0.1) - 1) + 0.01; };
  const Calibration stated{
      .scale = Stated{0.97}, .background = Stated{0.01}, .resolution = Stated{0.1}};
  const Vector k = Vector::LinSpaced(60, 1, 20);
  Vector predicted = k.unaryExpr(&rods_structure);
  for (const Flaw& flaw : instrument_flaws(stated, tabulate(spoiled, 0.05, 600), rods_state, k)) {
    EXPECT_EQ(flaw.width, 0);
    predicted += flaw.mean * flaw.shapes.rowwise().sum();
  }
  // What is left is of second order: the background times the error of the scale.
  EXPECT_LT((predicted - k.unaryExpr(spoiled)).cwiseAbs().maxCoeff(), 5e-4);
}

TEST(Instrument, SmoothShapesMakeAProcessOfUnitVariance) {
  const Matrix shapes = smooth_shapes(Vector::LinSpaced(21, 4, 6), 0, 10, 1);
  EXPECT_LT((shapes.rowwise().squaredNorm().array() - 1).abs().maxCoeff(), 1e-3);
  EXPECT_NEAR(shapes.row(0).dot(shapes.row(20)), std::exp(-1), 1e-3);
}

}  // namespace
}  // namespace pairinv
