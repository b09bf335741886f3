// Under mpirun, on two ranks: messages of several parts arrive whole and in their order.
#include <array>
#include <string>

#include "parallel/world.h"

int main() {
  using pairinv::Tag;
  constexpr std::size_t part = 50000;  // above the size that MPI sends at once
  const pairinv::MpiSession mpi;
  pairinv::World world(mpi.communicator, part);
  if (world.size() != 2) return 1;
  const auto message = [](std::size_t size) {
    std::string bytes(size, '\0');
    for (std::size_t i = 0; i < size; ++i) bytes[i] = static_cast<char>(i % 251);
    return bytes;
  };
  constexpr std::array<std::size_t, 5> sizes{7 * part + 3, 0, part, 5, 2 * part};
  for (const std::size_t size : sizes) world.send(1 - world.rank(), Tag::result, message(size));
  bool is_whole = true;
  for (std::size_t seen = 0; seen < sizes.size() || world.is_transferring();) {
    if (const auto envelope = world.poll())
      is_whole =
          envelope->bytes == message(sizes.at(seen++)) && envelope->tag == Tag::result && is_whole;
  }
  return is_whole ? 0 : 1;
}
