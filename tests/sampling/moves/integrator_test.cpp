#include "sampling/moves/integrator.h"

#include "support.h"

namespace pairinv {
namespace {

/// One particle in the potential x⁴/4.
struct QuarticWell {
  void fly(const Integrator& integrator, double step) {
    const auto force = [](double at) { return -at * at * at; };
    x += integrator.first_drift * step * v;
    for (const Integrator::Stage& stage : integrator.stages) {
      v += stage.kick * step * force(x + stage.lead * step * step * force(x));
      x += stage.drift * step * v;
    }
  }
  [[nodiscard]] double energy() const { return v * v / 2 + std::pow(x, 4) / 4; }

  double x = 1;
  double v = 0.3;
};

}  // namespace

TEST(Integrator, HasItsOrder) {
  for (const auto& [particles, order] : {std::pair{100, 2}, {100'000, 4}}) {
    const auto error = [integrator = integrator_for(particles, {})](int flights) {
      QuarticWell well;
      for (int i = 0; i < flights; ++i) well.fly(integrator, 0.1 / flights);
      return well.energy() - QuarticWell().energy();
    };
    EXPECT_NEAR(std::log2(error(4) / error(8)), order, 0.1);
  }
}

TEST(Integrator, IsReversible) {
  for (const int particles : {100, 100'000}) {
    const Integrator integrator = integrator_for(particles, {});
    QuarticWell well;
    well.fly(integrator, 0.2);
    well.v = -well.v;
    well.fly(integrator, 0.2);
    EXPECT_NEAR(well.x, 1, 1e-12);
    EXPECT_NEAR(well.v, -0.3, 1e-12);
    const auto& stages = integrator.stages;
    for (std::size_t i = 0; i < stages.size(); ++i)
      EXPECT_EQ(stages[i].has_slow, stages[stages.size() - 1 - i].has_slow);
  }
}

}  // namespace pairinv
