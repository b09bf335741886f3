#include "sampling/moves/pencils.h"

#include "core/lattice.h"
#include "support.h"

namespace pairinv {

TEST(Pencils, DomainsOfOneColourNeverHaveAdjacentRows) {
  RandomStream random({});
  for (const int dimension : {2, 3}) {
    for (const std::uint32_t rows : {8U, 11U, 23U, 300U}) {
      const Pencils pencils(dimension, rows, rows % 2 == 1, random);
      const auto colour = [&](std::size_t domain) { return domain / pencils.domains_a_colour(); };
      for (const Point& point : random_points({dimension, 1, 1, 300}, rows)) {
        const std::size_t own = pencils.domain_of(point);
        for_each_lattice_vector({0, 1, dimension - 2}, [&](const std::array<int, 3>& step) {
          const std::size_t other = pencils.domain_of(
              {0, point[1] + step[1] * (~0U / rows), point[2] + step[2] * (~0U / rows)});
          EXPECT_TRUE(other == own || colour(other) != colour(own));
        });
      }
    }
  }
}

TEST(Pencils, AJumpLandsUniformlyInItsDomain) {
  RandomStream random({});
  const Pencils pencils(3, 13, true, random);
  // Uniform points of the box that fall into the domain are the reference.
  std::array<Eigen::ArrayXd, 2> counts{Eigen::ArrayXd::Zero(26L * 26),
                                       Eigen::ArrayXd::Zero(26L * 26)};
  const auto cell = [](const Point& point) {
    return part_of(point[1], 26) * 26 + part_of(point[2], 26);
  };
  for (const Point& point : random_points({3, 1, 1, 400000}, 1)) {
    if (pencils.domain_of(point) == 1) ++counts[0][cell(point)];
  }
  for (const Point& point : random_points({3, 1, 1, static_cast<int>(counts[0].sum())}, 2))
    ++counts[1][cell(pencils.into(1, point))];
  const auto cells = static_cast<double>((counts[0] > 0).count());
  EXPECT_TRUE(((counts[0] > 0) == (counts[1] > 0)).all());
  EXPECT_LT(((counts[0] - counts[1]).square() / (counts[0] + counts[1]).max(1)).sum(),
            cells + 4 * std::sqrt(2 * cells));
}

}  // namespace pairinv
