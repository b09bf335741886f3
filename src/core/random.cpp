#include "core/random.h"

#include <algorithm>
#include <cstring>

// Debian and Spack have Philox in Random123, and conda-forge has it in CCCL. Their bits are equal.
#if __has_include(<Random123/philox.h>)
#define PAIRINV_RANDOM123
#include <Random123/philox.h>
#else
#include <cuda/std/__random/philox_engine.h>
#endif

namespace pairinv {
namespace {

#ifdef PAIRINV_RANDOM123
std::array<std::uint64_t, 4> philox_block(const StreamKey& key, std::uint64_t block) {
  const auto made =
      r123::Philox4x64()({{block, key.task, key.batch, key.iteration}}, {{key.seed, key.stage}});
  return {made[0], made[1], made[2], made[3]};
}
#else
/// The standard's engine takes a key of two words only from a seed sequence.
struct KeySequence {
  void generate(std::uint_least32_t* words, std::uint_least32_t* /*end*/) const {
    std::ranges::copy(std::array{key.seed, key.seed >> 32U, key.stage, key.stage >> 32U}, words);
  }
  const StreamKey& key;
};

std::array<std::uint64_t, 4> philox_block(const StreamKey& key, std::uint64_t block) {
  KeySequence sequence{key};
  cuda::std::philox4x64 engine(sequence);
  engine.set_counter({key.iteration, key.batch, key.task, block});
  return {engine(), engine(), engine(), engine()};
}
#endif

}  // namespace

void RandomStream::refill() {
  for (std::size_t i = 0; i < words_.size(); i += 8) {
    const std::array<std::uint64_t, 4> block = philox_block(key_, blocks_++);
    std::memcpy(&words_[i], block.data(), sizeof(block));
  }
  next_ = 0;
}

}  // namespace pairinv
