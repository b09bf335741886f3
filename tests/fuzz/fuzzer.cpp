// libFuzzer's entry. tools/fuzz builds it, and names the parser in PAIRINV_PARSER.

#include <cstdlib>

#include "fuzz/parsers.h"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  static const char* const parser = std::getenv("PAIRINV_PARSER");
  pairinv::fuzz::accepts(parser != nullptr ? parser : "table", {bytes, size});
  return 0;
}
