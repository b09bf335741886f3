#include "core/threads.h"

#include "core/watch.h"
#include "support.h"

namespace pairinv {

TEST(Threads, StretchesCoverEveryIndexOnce) {
  const Team team(3);
  for (const std::size_t count : {0, 1, 8191, 8192, 1000003}) {
    const auto sum = [](Stretch part) {
      return (part.end - part.begin) * (part.begin + part.end + 1) / 2;
    };
    EXPECT_EQ(sum_stretches(count, sum), count * (count + 1) / 2);
  }
}

TEST(Threads, AnExceptionReachesTheCaller) {
  const Team team(2);
  const auto work = [](std::size_t part) {
    if (part == 5) throw Interrupted("test");
  };
  EXPECT_THROW(in_parallel(9, work), Interrupted);
}

TEST(Watch, StopsMatrixAlgebraWhileItLives) {
  const Matrix one = Matrix::Identity(2, 2);
  {
    const Watch watch([] { throw Interrupted("test"); });
    EXPECT_THROW(product(one, one), Interrupted);
    EXPECT_THROW(eigensystem(one), Interrupted);
    const Watch none({});
    EXPECT_NO_THROW(product(one, one));
  }
  EXPECT_NO_THROW(product(one, one));
}

}  // namespace pairinv
