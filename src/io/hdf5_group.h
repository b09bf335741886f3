// A group of an HDF5 file that lives in memory. Whole files go to and from the disk as plain
// bytes, so HDF5 never locks one, and a failed write cannot leave one half made.
// Scalars and strings are attributes; arrays are datasets. Failures throw std::runtime_error.

#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "io/files.h"

namespace pairinv {

/// The layout of every HDF5 file that this program writes. docs/outputs.md describes it.
inline constexpr long format_version = 8;
inline constexpr std::size_t largest_stored_bytes = std::size_t{1} << 36U;

class Hdf5Group {
 public:
  /// The root of a new file, stamped with the format and program versions.
  static Hdf5Group create();
  /// Throws InputError if a later release wrote the file.
  static Hdf5Group open(const fs::path& path);
  /// The same of its bytes.
  static Hdf5Group open(const std::string& bytes, const std::string& name);
  /// The root of anybody's file, from its bytes.
  static Hdf5Group from_image(const std::string& bytes);
  /// The bytes of the whole file.
  [[nodiscard]] std::string image() const;

  Hdf5Group add_group(const std::string& name) const;
  [[nodiscard]] Hdf5Group group(const std::string& name) const;

  /// Whether a dataset or a group of this name is stored in the file itself.
  [[nodiscard]] bool has(const std::string& name) const;
  [[nodiscard]] std::vector<std::size_t> shape(const std::string& dataset) const;

  void set(const std::string& name, double value) const;
  void set(const std::string& name, long value) const;
  void set(const std::string& name, const std::string& value) const;
  [[nodiscard]] bool has_attribute(const std::string& name) const;
  [[nodiscard]] double number(const std::string& name) const;
  [[nodiscard]] long integer(const std::string& name) const;
  [[nodiscard]] std::string text(const std::string& name) const;

  /// For double, char and std::uint32_t. With `columns` above 0 the dataset is a matrix.
  template <class T>
  void write(const std::string& name, std::span<const T> values, std::size_t columns = 0) const;
  template <class T>
  std::vector<T> read(const std::string& name, std::size_t* columns = nullptr) const;

 private:
  using Handle = std::shared_ptr<const std::int64_t>;
  Hdf5Group(Handle file, Handle group) : file_(std::move(file)), group_(std::move(group)) {}

  Handle file_;
  Handle group_;
};

}  // namespace pairinv
