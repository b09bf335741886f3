#include "inversion/optimizers/bfgs_update.h"

#include "support.h"

namespace pairinv {
namespace {

Matrix random_curvature(std::mt19937& random) {
  return weighted_gram(normal_matrix(12, 6, random), Vector::Ones(12));
}

/// A step on a quadratic that is stiffer than the assumed one, so that nothing is damped.
struct QuadraticStep {
  explicit QuadraticStep(unsigned seed) {
    std::mt19937 random(seed);
    curvature = random_curvature(random);
    s = normal_vector(6, random);
    y = product(Matrix(curvature + random_curvature(random)), s);
  }

  /// How far the noisy update takes H s towards y.
  [[nodiscard]] double share_taken(double noise, double distance) const {
    Matrix updated = curvature;
    const bool acted = noisy_bfgs_update(updated, s, y, noise, distance);
    EXPECT_EQ(acted, updated != curvature);
    const Vector gap = y - product(curvature, s);
    return gap.dot(Vector(product(Matrix(updated - curvature), s))) / gap.squaredNorm();
  }

  Matrix curvature;
  Vector s;
  Vector y;
};

}  // namespace

TEST(BfgsUpdate, BothFormsMeetTheSecantEquationAndTheTextbookFormula) {
  const QuadraticStep step(1);
  const Matrix identity = Matrix::Identity(6, 6);
  const Matrix before = solve_symmetric(step.curvature, identity);
  // Nocedal and Wright's (6.17), a product form that neither function uses.
  const double rho = 1 / step.s.dot(step.y);
  const Matrix left = identity - rho * product(step.s, step.y.transpose());
  const Matrix textbook =
      product(product(left, before), left.transpose()) + rho * product(step.s, step.s.transpose());

  Matrix curvature = step.curvature;
  bfgs_update(curvature, step.s, step.y);
  EXPECT_TRUE(product(curvature, step.s).isApprox(step.y, 1e-12));
  EXPECT_TRUE(product(curvature, textbook).isIdentity(1e-10));

  Matrix inverse = before;
  bfgs_inverse_update(inverse, step.s, step.y);
  EXPECT_TRUE(product(inverse, step.y).isApprox(step.s, 1e-10));
  EXPECT_TRUE(inverse.isApprox(textbook, 1e-10));
}

TEST(BfgsUpdate, StaysPositiveWhateverTheGradientDoes) {
  std::mt19937 random(2);
  int damped = 0;
  for (int draw = 0; draw < 100; ++draw) {
    Matrix curvature = random_curvature(random);
    const Vector s = normal_vector(6, random);
    const Vector y = 30 * normal_vector(6, random);
    const double least = 0.3 * s.dot(Vector(product(curvature, s)));
    damped += s.dot(y) < least ? 1 : 0;
    bfgs_update(curvature, s, y);
    EXPECT_GT(eigensystem(curvature).values[0], 0);
    EXPECT_NEAR(s.dot(Vector(product(curvature, s))), std::max(s.dot(y), least), 1e-8);
  }
  EXPECT_THAT(damped, testing::AllOf(testing::Gt(20), testing::Lt(80)));
}

TEST(BfgsUpdate, TheNoisyFormGoesFromTheWholeUpdateToNone) {
  const QuadraticStep step(3);
  const double signal = step.s.dot(Vector(product(step.curvature, step.s)));
  EXPECT_NEAR(step.share_taken(0, 0), 1, 1e-12);
  // Noise or nonlinearity as large as the Jacobian's error of a fifth leaves each side half the
  // say.
  EXPECT_NEAR(step.share_taken(square(0.2) * signal, 0), 0.5, 1e-12);
  EXPECT_NEAR(step.share_taken(0, 0.2 / 0.3), 0.5, 1e-12);
  EXPECT_EQ(step.share_taken(signal, 0), 0);
  EXPECT_EQ(step.share_taken(infinity, 0), 0);
  EXPECT_EQ(step.share_taken(0, 10), 0);
}

TEST(BfgsUpdate, AStepOfNoLengthChangesNothing) {
  QuadraticStep step(4);
  step.s.setZero();
  EXPECT_EQ(step.share_taken(0, 0), 0);
  EXPECT_EQ(step.share_taken(1, 0), 0);
}

}  // namespace pairinv
