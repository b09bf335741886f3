#pragma once

#include <fmt/ranges.h>
#include <gmock/gmock.h>
#include <unistd.h>

#include <fstream>
#include <random>

#include "core/error.h"
#include "core/geometry.h"
#include "data/target.h"
#include "io/input/input.h"

namespace pairinv {

using ::testing::HasSubstr;

inline const fs::path shared_data = fs::path(PAIRINV_SOURCE) / ".." / "shared" / "data";
#define SKIP_WITHOUT_SHARED_DATA() \
  if (!fs::exists(shared_data)) GTEST_SKIP() << "the shared data folder is absent"

/// The message of the InputError that `action` throws.
inline std::string refusal(const std::function<void()>& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "(not refused)";
}

inline std::string joined(const std::vector<std::string>& lines) {
  return fmt::format("{}", fmt::join(lines, "\n"));
}

/// A folder that lasts as long as this object.
struct Scratch {
  Scratch() { fs::create_directories(path); }
  ~Scratch() {
    std::error_code ignored;
    fs::remove_all(path, ignored);
  }
  fs::path write(const std::string& name, const std::string& bytes) const {
    std::ofstream(path / name, std::ios::binary) << bytes;
    return path / name;
  }
  fs::path path =
      fs::temp_directory_path() / fmt::format("pairinv-{}-{}", getpid(), fmt::ptr(this));
};

inline Settings settings_from(const std::string& yaml, Purpose purpose = Purpose::simulate,
                              const fs::path& folder = {}) {
  return read_input(InputNode::parse(yaml, "test.yaml"), folder / "test.yaml", purpose).settings;
}

/// From the text of a `potential` section.
inline Potential potential_from(const std::string& yaml, int dimension = 3) {
  return settings_from(fmt::format("system: {{dimension: {}, density: 0.001}}\npotential: {}",
                                   dimension, yaml))
      .potentials[0];
}

inline double lennard_jones(double r) { return 4 * (std::pow(r, -12) - std::pow(r, -6)); }

inline std::vector<Point> random_points(const StatePoint& state, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<Point> points(state.particles);
  for (Point& point : points) {
    for (int axis = 0; axis < state.dimension; ++axis) point.at(axis) = random();
  }
  return points;
}

inline double separation(const Point& a, const Point& b, const StatePoint& state) {
  double squared = 0;
  for (std::size_t axis = 0; axis < 3; ++axis)
    squared += square(std::remainder((1.0 * a.at(axis) - b.at(axis)) / fixed_point_box, 1.0));
  return std::sqrt(squared) * state.box_length();
}

inline Vector normal_vector(Index size, std::mt19937& random) {
  std::normal_distribution<double> normal;
  Vector values(size);
  for (double& value : values) value = normal(random);
  return values;
}

inline Matrix normal_matrix(Index rows, Index columns, std::mt19937& random) {
  return normal_vector(rows * columns, random).reshaped(rows, columns);
}

/// Values at the centres of `count` cells of `step`.
inline RadialTable tabulate(const RadialFunction& function, double step, int count,
                            bool averaged = false) {
  RadialTable table;
  table.averaged = averaged;
  for (int i = 0; i < count; ++i) {
    table.x.push_back((i + 0.5) * step);
    table.y.push_back(function(table.x.back()));
  }
  return table;
}

}  // namespace pairinv
