// Writes or reads named values under an HDF5 group, and sums what passes. `Layout::fields` lists
// the members of each class. Their order counts, because the checksum follows it.

#pragma once

#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#include "core/geometry.h"
#include "core/linear_algebra.h"
#include "io/checksum.h"
#include "io/hdf5_group.h"

namespace pairinv {

template <class Layout, bool Writing>
class Archive {
 public:
  static constexpr bool is_writing = Writing;

  Archive(Hdf5Group group, Checksum& checksum, long version)
      : group_(std::move(group)), checksum_(checksum), version_(version) {}

  [[nodiscard]] long version() const { return version_; }

  template <class T>
  void operator()(const std::string& name, T& value) {
    if constexpr (std::is_floating_point_v<T>) {
      if constexpr (Writing) group_.set(name, value);
      if constexpr (!Writing) value = group_.number(name);
      checksum_.add<T>({&value, 1});
    } else if constexpr (std::is_integral_v<T> || std::is_enum_v<T>) {
      const long wide = Writing ? static_cast<long>(value) : group_.integer(name);
      if constexpr (Writing) group_.set(name, wide);
      value = static_cast<T>(wide);
      checksum_.add<long>({&wide, 1});
    } else {
      Archive members = inside(name);
      Layout::fields(members, value);
    }
  }

  template <class T>
  void operator()(const std::string& name, std::vector<T>& items) {
    Archive list = inside(name);
    std::size_t count = items.size();
    list("count", count);
    items.resize(count);
    for (std::size_t i = 0; i < count; ++i) list(std::to_string(i), items[i]);
  }

  // Strings are datasets: HDF5 keeps variable-length ones in a heap that has no checksum.
  void operator()(const std::string& name, std::string& text) {
    array<char>(name, text, 0, [&](const std::vector<char>& read, std::size_t) {
      text.assign(read.begin(), read.end());
    });
  }

  void operator()(const std::string& name, std::vector<double>& values) {
    array<double>(name, values, 0,
                  [&](const std::vector<double>& read, std::size_t) { values = read; });
  }

  void operator()(const std::string& name, Vector& values) {
    array<double>(name, {values.data(), static_cast<std::size_t>(values.size())}, 0,
                  [&](const std::vector<double>& read, std::size_t) { values = to_vector(read); });
  }

  /// A column of the matrix is a row of the dataset.
  void operator()(const std::string& name, Matrix& matrix) {
    array<double>(name, {matrix.data(), static_cast<std::size_t>(matrix.size())}, matrix.rows(),
                  [&](const std::vector<double>& read, std::size_t width) {
                    const auto rows = static_cast<Index>(width);
                    matrix = Eigen::Map<const Matrix>(read.data(), rows,
                                                      rows == 0 ? 0 : std::ssize(read) / rows);
                  });
  }

  void operator()(const std::string& name, std::vector<Point>& points) {
    array<std::uint32_t>(name,
                         {reinterpret_cast<const std::uint32_t*>(points.data()), 3 * points.size()},
                         3, [&](const std::vector<std::uint32_t>& read, std::size_t) {
                           points.resize(read.size() / 3);
                           for (std::size_t i = 0; i < points.size(); ++i)
                             points[i] = {read[3 * i], read[3 * i + 1], read[3 * i + 2]};
                         });
  }

  Archive inside(const std::string& name) {
    return {Writing ? group_.add_group(name) : group_.group(name), checksum_, version_};
  }

 private:
  template <class T>
  void array(const std::string& name, std::span<const T> values, std::size_t columns,
             const auto& assign) {
    if constexpr (Writing) {
      group_.write(name, values, columns);
      checksum_.add(values);
    } else {
      const std::vector<T> read = group_.read<T>(name, &columns);
      checksum_.add<T>(read);
      assign(read, columns);
    }
  }

  Hdf5Group group_;
  Checksum& checksum_;
  long version_;
};

}  // namespace pairinv
