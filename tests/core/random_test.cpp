#include "core/random.h"

#include <gtest/gtest.h>

namespace pairinv {
namespace {

std::uint64_t wide_word(RandomStream& stream) {
  const std::uint64_t low = stream.word();
  return low | (std::uint64_t{stream.word()} << 32U);
}

// The C++26 standard requires this of philox4x64, in [rand.predef].
TEST(RandomStream, HasTheTenThousandthValueOfTheStandard) {
  RandomStream stream({.seed = 20111115});
  for (int i = 1; i < 10000; ++i) wide_word(stream);
  EXPECT_EQ(wide_word(stream), 3409172418970261260U);
}

// From numpy.random.Philox, with the key (seed, stage) and the counter (0, task, batch, iteration).
TEST(RandomStream, EachPartOfTheKeyHasItsPlace) {
  RandomStream stream({(1ULL << 40U) + 1, (1ULL << 50U) + 2, 3, 4, 5});
  EXPECT_EQ(wide_word(stream), 2938468986318431933U);
}

}  // namespace
}  // namespace pairinv
