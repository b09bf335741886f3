#include "runs/digest.h"

#include <bit>
#include <boost/crc.hpp>
#include <cmath>
#include <type_traits>

namespace pairinv {
namespace {

class Digest {
 public:
  template <class T>
  void operator()(const char* name, T& value) {
    // Point particles keep the digests that released journals hold.
    if constexpr (std::is_same_v<T, Topology> || std::is_same_v<T, std::vector<Axis>>) {
      if (value.empty()) return;
    }
    if constexpr (std::is_floating_point_v<T>) {
      constexpr unsigned dropped_bits = 28;  // leaves seven digits
      const std::uint64_t bits =
          std::bit_cast<std::uint64_t>(std::isnan(value) ? infinity : value + 0.0);
      add((bits + (1ULL << (dropped_bits - 1))) >> dropped_bits);
    } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
      add(static_cast<std::uint64_t>(value));
    } else if constexpr (std::is_same_v<T, Matrix>) {
      // The probes are large, and their sums tell them apart as well.
      Vector sums = stack(value.rowwise().sum(), value.colwise().sum().transpose());
      (*this)(name, sums);
    } else if constexpr (requires { value.fields(*this); }) {
      value.fields(*this);
    } else if constexpr (!std::is_same_v<T, std::vector<Point>>) {
      add(value.size());
      for (auto& item : value) (*this)(name, item);
    }
  }

  [[nodiscard]] std::uint64_t value() const { return crc_.checksum(); }

 private:
  void add(std::uint64_t word) { crc_.process_bytes(&word, sizeof(word)); }

  boost::crc_32_type crc_;
};

}  // namespace

std::uint64_t digest_of(SimulationTask& task) {
  Digest digest;
  task.fields(digest);
  return digest.value() + 1;
}

}  // namespace pairinv
