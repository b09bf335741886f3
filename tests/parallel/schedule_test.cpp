#include "parallel/schedule.h"

#include "support.h"

namespace pairinv {
namespace {

/// Pairs of rank and task.
std::vector<std::pair<int, int>> handed_out(Schedule& schedule, double now) {
  std::vector<std::pair<int, int>> all;
  while (const auto next = schedule.next(now)) all.emplace_back(next->rank, next->task);
  return all;
}

using testing::ElementsAre;
using testing::IsEmpty;
using testing::Pair;

}  // namespace

TEST(Schedule, TheLongestGoFirstAndTheMasterLast) {
  Schedule schedule({1, 3, 2, 1}, {false, false, false});
  EXPECT_THAT(handed_out(schedule, 0), ElementsAre(Pair(1, 1), Pair(2, 2), Pair(0, 0)));
  EXPECT_EQ(schedule.answer(0, 1), 0);
  EXPECT_THAT(handed_out(schedule, 1), ElementsAre(Pair(0, 3)));
}

TEST(Schedule, ARankHoldsASecondTaskWhileThereArePlenty) {
  Schedule schedule(std::vector(6, 1.0), {false, false});
  EXPECT_EQ(handed_out(schedule, 0).size(), 4);
  EXPECT_EQ(schedule.answer(1, 1), 0);
  EXPECT_THAT(handed_out(schedule, 1), IsEmpty());
}

TEST(Schedule, AnOverdueTaskIsRepeatedAndCountsOnce) {
  Schedule schedule({10, 10}, {false, false});
  handed_out(schedule, 0);
  EXPECT_EQ(schedule.answer(0, 10), 1);
  EXPECT_THAT(handed_out(schedule, 15), IsEmpty());
  EXPECT_THAT(handed_out(schedule, 25), ElementsAre(Pair(0, 0)));
  EXPECT_EQ(schedule.answer(0, 35), 0);
  EXPECT_TRUE(schedule.is_done());
  EXPECT_TRUE(schedule.holds_tasks(1));
  EXPECT_EQ(schedule.answer(1, 36), std::nullopt);
}

TEST(Schedule, ARankThatIsAwayGetsNothingUntilItReturns) {
  Schedule schedule({1, 1}, {false, true});
  EXPECT_THAT(handed_out(schedule, 0), ElementsAre(Pair(0, 0)));
  schedule.returned(1);
  EXPECT_THAT(handed_out(schedule, 0), ElementsAre(Pair(1, 1)));
}

}  // namespace pairinv
