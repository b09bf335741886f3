#include "liquid/pair_count.h"

#include "data/diagnosis/table_checks.h"
#include "io/tables/target_table.h"
#include "support.h"

namespace pairinv {

TEST(PairCount, IsFoundOrLeftOpenButNeverMistakenWhereverTheTableEnds) {
  constexpr int particles = 500;
  const StatePoint state{3, 0.75, 1.5, 0};
  std::vector<std::string> notes;
  const RadialTable whole =
      read_target_table(read_numeric_table(PAIRINV_SOURCE "/tests/cases/n-n1-plain-table/g.dat"),
                        {}, state, {}, notes);
  for (std::size_t rows = 40; rows <= whole.x.size(); rows += 3) {
    RadialTable g2 = whole;
    keep_rows(g2, 0, rows);
    const PairCount distinct = judge_pair_count(g2, particles, state);
    normalise_by_square(g2, particles);
    const PairCount squared = judge_pair_count(g2, particles, state);
    EXPECT_NE(distinct, PairCount::squared) << rows;
    EXPECT_NE(squared, PairCount::distinct) << rows;
    if (rows < whole.x.size()) continue;
    EXPECT_EQ(std::pair(distinct, squared), std::pair(PairCount::distinct, PairCount::squared));
  }
}

}  // namespace pairinv
