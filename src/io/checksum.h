#pragma once

#include <boost/crc.hpp>
#include <span>

namespace pairinv {

/// CRC-32 over the bytes of plain values.
class Checksum {
 public:
  template <class T>
  void add(std::span<const T> values) {
    crc_.process_bytes(values.data(), values.size_bytes());
  }
  [[nodiscard]] long value() const { return static_cast<long>(crc_.checksum()); }

 private:
  boost::crc_32_type crc_;
};

}  // namespace pairinv
