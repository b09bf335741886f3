#include "model/bonded.h"

#include "sampling/molecule_support.h"

namespace pairinv::molecules {

TEST(Bonded, CoordinatesFollowIupac) {
  const LinkVectors arrows{Vector3(-1, 0, 0.3), Vector3(0, 0, 1.1), Vector3(0.5, 0.8660254, 0.3)};
  EXPECT_NEAR(coordinate_value(Coordinate::bond, arrows), std::sqrt(1.09), 1e-12);
  EXPECT_NEAR(coordinate_value(Coordinate::angle, arrows), 90 + std::atan(0.3) / degree, 1e-9);
  EXPECT_NEAR(coordinate_value(Coordinate::dihedral, arrows), 60, 1e-4);
}

TEST(Bonded, TheLowIntervalOfASpringIsExact) {
  const RadialFunction spring =
      bonded_function(Coordinate::bond, bonded_potential({term_of(Form::harmonic, 200, 1.5)}));
  const Interval low = low_interval(Coordinate::bond, spring, 4);
  EXPECT_NEAR(low.from, 1.3, 1e-6);
  EXPECT_NEAR(low.to, 1.7, 1e-6);
}

TEST(Bonded, ATableRisesBeyondItsEndsOrGoesRound) {
  const RadialFunction bond = bonded_function(
      Coordinate::bond, bonded_potential({make_table({1, 1.1, 1.2, 1.3, 1.4}, {4, 1, 0, 1, 4})}));
  EXPECT_NEAR(bond(1.2), 0, 1e-6);
  EXPECT_GT(bond(0.9), bond(1) + 3);
  EXPECT_GT(bond(1.5), bond(1.4) + 3);
  const RadialFunction dihedral = bonded_function(
      Coordinate::dihedral, bonded_potential({make_table({-170, -60, 60, 170}, {1, 0, 2, 3})}));
  EXPECT_NEAR(dihedral(180), dihedral(-180), 1e-12);
  EXPECT_NEAR(dihedral(180), (dihedral(170) + dihedral(-170)) / 2, 1e-9);
}

}  // namespace pairinv::molecules
