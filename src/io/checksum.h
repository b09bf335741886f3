// CRC-32 over the bytes of plain values.

#pragma once

#include <fmt/format.h>
#include <boost/crc.hpp>
#include <span>
#include <string>

namespace pairinv {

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

inline std::string checksum_text(std::string_view text) {
  Checksum checksum;
  checksum.add<char>(text);
  return fmt::format("{:08x}", checksum.value());
}

}  // namespace pairinv
