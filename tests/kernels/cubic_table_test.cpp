#include "kernels/cubic_table.h"

#include "support.h"

namespace pairinv {
namespace {

const StatePoint cubic_state{3, 0.8, 1, 1000};

CubicTable cubics_of(const RadialFunction& v, std::size_t segments) {
  return {PairTable(v, 2.5, 0, cubic_state.box_length()), cubic_state, segments};
}

}  // namespace

TEST(CubicTable, HasTheSlopeOfLennardJones) {
  const double side = cubic_state.box_length();
  for (const std::size_t segments : {CubicTable::coarse, CubicTable::fine}) {
    const CubicTable table = cubics_of(lennard_jones, segments);
    for (int i = 0; i < 160; ++i) {
      const double r = 0.9 + 0.01 * i;
      const auto u = static_cast<float>(square(r / 2.5));
      const auto& c =
          table.force[std::lround(1.0 * std::bit_cast<std::uint32_t>(u) * table.segment_scale) %
                      segments];
      const double slope = (c[0] + u * (c[1] + u * c[2])) * r / side * fixed_point_box / side;
      // One per cent of the repulsion's own slope.
      EXPECT_NEAR(slope, 24 * std::pow(r, -7) - 48 * std::pow(r, -13), 0.48 * std::pow(r, -7)) << r;
    }
  }
}

TEST(CubicTable, KnowsWhenItsSegmentsAreTooWide) {
  const auto rippled = [](double r) { return lennard_jones(r) + 0.1 * std::sin(80 * r); };
  const double smooth = cubics_of(lennard_jones, CubicTable::coarse).error_variance;
  const double coarse = cubics_of(rippled, CubicTable::coarse).error_variance;
  EXPECT_GT(coarse, 1000 * smooth);
  EXPECT_LT(cubics_of(rippled, CubicTable::fine).error_variance, coarse / 1000);
}

}  // namespace pairinv
