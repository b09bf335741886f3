#include "kernels/force_table.h"

#include "support.h"

namespace pairinv {
namespace {

const StatePoint table_state{3, 0.8, 1, 1000};

ForceTable table_of(const RadialFunction& v, ForceTable::Layout layout) {
  return {PairTable(v, 2.5, 0, table_state.box_length()), table_state, layout};
}

}  // namespace

TEST(ForceTable, HasTheSlopeOfLennardJones) {
  const double side = table_state.box_length();
  for (const ForceTable::Layout layout : {ForceTable::Layout{8, 5}, {32, 3}, ForceTable::fine}) {
    const ForceTable table = table_of(lennard_jones, layout);
    for (int i = 0; i < 160; ++i) {
      const double r = 0.9 + 0.01 * i;
      const auto u = static_cast<float>(square(r / 2.5));
      const std::size_t segment =
          std::lround(1.0 * std::bit_cast<std::uint32_t>(u) * table.segment_scale) %
          layout.segments;
      double force = 0;
      for (std::size_t power = 0; power < layout.degree; ++power)
        force += table.by_power[power * layout.segments + segment] * std::pow(u, power);
      const double slope = force * r / side * fixed_point_box / side;
      // One per cent of the repulsion's own slope.
      EXPECT_NEAR(slope, 24 * std::pow(r, -7) - 48 * std::pow(r, -13), 0.48 * std::pow(r, -7)) << r;
    }
  }
}

TEST(ForceTable, KnowsWhenItsSegmentsAreTooWide) {
  const auto rippled = [](double r) { return lennard_jones(r) + 0.1 * std::sin(80 * r); };
  const double smooth = table_of(lennard_jones, {32, 3}).error_variance;
  const double coarse = table_of(rippled, {32, 3}).error_variance;
  EXPECT_GT(coarse, 1000 * smooth);
  EXPECT_LT(table_of(rippled, ForceTable::fine).error_variance, coarse / 1000);
}

}  // namespace pairinv
