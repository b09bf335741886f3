#include "measure/bulk/density_profile.h"

#include "measure/frame_support.h"
#include "support.h"

namespace pairinv {
namespace {

/// Poisson points in a periodic square, whose density has a wave of this complex amplitude along y.
Frame modulated_frame(int count, const Eigen::Vector2d& amplitude, std::mt19937& random) {
  Frame frame;
  frame.cell = std::sqrt(count) * Eigen::Matrix3d::Identity();
  std::uniform_real_distribution<double> uniform;
  while (std::ssize(frame.positions) < count) {
    const Eigen::Vector3d at(uniform(random), uniform(random), 0);
    const Eigen::Vector2d wave(std::cos(2 * pi * at.y()), std::sin(2 * pi * at.y()));
    if ((1 + amplitude.norm()) * uniform(random) < 1 + amplitude.dot(wave))
      frame.positions.emplace_back(frame.cell * at);
  }
  return frame;
}

DensityProfile::Unevenness unevenness_of(int dimension, int frames,
                                         const std::function<Frame()>& draw) {
  DensityProfile profile(dimension, draw());
  for (int frame = 0; frame < frames; ++frame) profile.add(draw());
  return profile.unevenness();
}

}  // namespace

TEST(DensityProfile, FindsAGradientAcrossAWindowAndNoneInAnIdealGas) {
  std::mt19937 random(1);
  for (const int d : {1, 2, 3}) {
    const Eigen::Vector3d sides = Eigen::Vector3d::Constant(std::pow(400, 1.0 / d));
    const auto found = [&](int frames, double slope) {
      return unevenness_of(d, frames, [&] { return poisson_window(d, sides, random, 1, slope); });
    };
    // The longest wave holds 8/π² of a slope.
    EXPECT_NEAR(found(200, 0.2).change, 0.16, 0.04) << d;
    EXPECT_EQ(found(200, 0.2).axis, 0) << d;
    for (const int frames : {1, 3, 8, 30, 200}) EXPECT_EQ(found(frames, 0).change, 0) << d;
  }
}

TEST(DensityProfile, TellsTwoPhasesFromCriticalFluctuations) {
  std::mt19937 random(1);
  const auto critical = [&] {
    return modulated_frame(1000, 0.25 * normal_vector(2, random), random);
  };
  for (const int frames : {20, 100}) EXPECT_EQ(unevenness_of(2, frames, critical).change, 0);
  const DensityProfile::Unevenness slab = unevenness_of(2, 20, [&] {
    return modulated_frame(1000, 0.7 * normal_vector(2, random).normalized(), random);
  });
  EXPECT_EQ(slab.axis, 1);
  EXPECT_NEAR(slab.change, 1.4, 0.1);
}

}  // namespace pairinv
