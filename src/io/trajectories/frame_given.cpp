// Takes the frames that a caller of the library supplies.

#include <fmt/format.h>

#include "core/geometry.h"
#include "io/trajectories/frame_formats.h"
#include "io/unit_names.h"

namespace pairinv {
namespace {

class GivenFrames : public FrameSource {
 public:
  GivenFrames(Input::Frames frames, std::string name)
      : frames_(std::move(frames)), name_(std::move(name)) {
    format = TrajectoryFormat::memory;
  }

  std::optional<Frame> next() override {
    std::optional<Input::Frame> given = frames_(count_);
    if (!given && count_ == 0) fail("there are no frames");
    if (!given) return std::nullopt;
    ++count_;
    check_sizes(*given);
    const std::optional<std::string> unit = length_unit_named(given->unit);
    if (!unit && !given->unit.empty())
      fail(fmt::format("\"{}\" is no unit of length", printable(given->unit, 40)));
    length_unit = unit.value_or("");

    Frame made{{}, {}, std::move(given->types), {}, std::move(given->names), given->is_periodic};
    for (int axis = 0; axis < 3; ++axis) made.cell.col(axis) = checked(given->cell.at(axis));
    for (const auto& position : given->positions) made.positions.push_back(checked(position));
    made.molecules.assign(given->molecules.begin(), given->molecules.end());
    return made;
  }

  [[nodiscard]] std::string place() const override {
    return count_ == 0 ? name_ : fmt::format("{}, frame {}", name_, count_);
  }

 private:
  void check_sizes(const Input::Frame& frame) const {
    const std::size_t count = frame.positions.size();
    if (count > most_particles)
      fail(fmt::format("expected at most {} particles, not {}", most_particles, count));
    for (const std::size_t size :
         {frame.types.size(), frame.names.size(), frame.molecules.size()}) {
      if (size != 0 && size != count)
        fail(fmt::format("it has {} particles, and {} types, names or molecules", count, size));
    }
  }

  [[nodiscard]] Eigen::Vector3d checked(const std::array<double, 3>& given) const {
    constexpr double largest_coordinate = 1e30;
    Eigen::Vector3d vector(given[0], given[1], given[2]);
    if (!(vector.array().abs() < largest_coordinate).all()) fail("a coordinate is not finite");
    return vector;
  }

  Input::Frames frames_;
  std::string name_;
  long count_ = 0;
};

}  // namespace

std::unique_ptr<FrameSource> open_given_frames(Input::Frames frames, std::string name) {
  return std::make_unique<GivenFrames>(std::move(frames), std::move(name));
}

}  // namespace pairinv
