#include "fuzz/parsers.h"
#include "support.h"

namespace pairinv {
namespace {

std::string damaged(std::string text, std::mt19937& random) {
  const std::vector<std::string> pieces{"",    " ",  "\n",     ",",    "-", "#", "nan", "inf", "0",
                                        "1e9", "\"", "1e-300", "\xFF", "[", "}", "&a",  "*a",  ":"};
  for (unsigned i = random() % 3; i-- > 0;) {
    const std::size_t at = random() % text.size();
    const std::size_t length = random() % 4 == 0 ? random() % 60 : random() % 3;
    text.replace(at, length,
                 random() % 5 == 0 ? text.substr(random() % text.size(), 40)
                                   : pieces[random() % pieces.size()]);
  }
  return text + std::string(random() % 7, '\n');
}

}  // namespace

TEST(DamagedFiles, AreReadOrRefusedAsBadInput) {
  for (const auto& entry : fuzz::parsers) {
    const std::string& parser = entry.first;
    std::array<int, 2> outcomes{};
    for (const fs::path& path :
         fs::directory_iterator(fs::path(PAIRINV_SOURCE) / "tests/fuzz/seeds" / parser)) {
      const std::string whole = read_bytes(path, 1U << 20U);
      for (unsigned seed = 0; seed < 150; ++seed) {
        std::mt19937 random(seed);
        EXPECT_NO_THROW(++outcomes.at(fuzz::accepts(parser, damaged(whole, random)) ? 1 : 0))
            << path << ", seed " << seed;
      }
    }
    EXPECT_THAT(outcomes, testing::Each(testing::Gt(10))) << parser;
  }
}

}  // namespace pairinv
