// Takes the frames that python/pairinv/_binary_frames.py sends through a pipe, and describes.

#include <fmt/format.h>

#include <cstdint>

#include "core/error.h"
#include "core/geometry.h"
#include "core/watch.h"
#include "io/python.h"
#include "io/trajectories/frame_formats.h"
#include "io/trajectories/frames_script.h"
#include "io/unit_names.h"

namespace pairinv {
namespace {

class BinaryFrames : public FrameSource {
 public:
  BinaryFrames(const std::string& python, const fs::path& path, TrajectoryFormat kind,
               const fs::path& topology)
      : name_(printable(path.string())),
        script_(python, frames_script, {format_name(kind), path.string(), topology.string()},
                PythonProcess::Output::piped_silently) {
    format = kind;
  }

  std::optional<Frame> next() override {
    for (;;) {
      char kind = 0;
      std::uint64_t size = 0;
      take(&kind, 1);
      take(&size, sizeof(size));
      if (kind == 'F') return frame(size);
      if (size > largest_text) refuse_damage();
      std::string text(size, '\0');
      take(text.data(), size);
      if (kind == 'T') {
        types_ = lines_of(text);
      } else if (kind == 'N') {
        elements_ = lines_of(text);
      } else if (kind == 'M') {
        molecules_.clear();
        for (const std::string& line : lines_of(text)) molecules_.push_back(label_of(line));
      } else if (kind == 'U') {
        length_unit = length_unit_named(text).value_or("");
      } else if (kind == 'E') {
        throw InputError(fmt::format("{}: {}", name_, printable(text, 300)));
      } else {
        is_cut_off = kind == 'C';
        return std::nullopt;
      }
    }
  }

  [[nodiscard]] std::string place() const override {
    return fmt::format("{}, frame {}", name_, frames_);
  }

 private:
  static constexpr std::size_t largest_text = std::size_t{32} * most_particles;

  static std::vector<std::string> lines_of(std::string_view text) {
    std::vector<std::string> lines;
    while (!text.empty()) lines.emplace_back(take_line(text));
    return lines;
  }

  [[noreturn]] void refuse_damage() const {
    fail(fmt::format("the library for {} has stopped here, so the file seems damaged",
                     format_name(format)));
  }

  void take(void* bytes, std::size_t count) {
    if (script_.read(bytes, count)) return;
    Watch::heed();  // the signal that stops a job ends the script too
    refuse_damage();
  }

  Frame frame(std::uint64_t count) {
    ++frames_;
    if (count > most_particles)
      fail(fmt::format("expected at most {} particles, not {}", most_particles, count));
    if (!types_.empty() && types_.size() != count)
      fail(fmt::format("it has {} particles, and its topology {}", count, types_.size()));
    Frame made{{}, std::vector<Eigen::Vector3d>(count), types_, {}, elements_};
    made.molecules = molecules_;
    std::array<double, 3> periodic{};
    take(periodic.data(), sizeof(periodic));
    for (std::size_t axis = 0; axis < 3; ++axis) made.is_periodic.at(axis) = periodic.at(axis) > 0;
    take(made.cell.data(), sizeof(made.cell));
    take(made.positions.data(), count * sizeof(Eigen::Vector3d));
    return made;
  }

  std::string name_;
  PythonProcess script_;
  std::vector<std::string> types_;
  std::vector<std::string> elements_;
  std::vector<Label> molecules_;
  long frames_ = 0;
};

}  // namespace

std::unique_ptr<FrameSource> open_binary_frames(const fs::path& path, TrajectoryFormat format,
                                                const fs::path& topology) {
  const char* own = format == TrajectoryFormat::gsd    ? "gsd"
                    : format == TrajectoryFormat::h5md ? "h5py"
                                                       : "MDAnalysis";
  const std::string modules =
      topology.empty() || format < TrajectoryFormat::gsd ? own : fmt::format("{}, MDAnalysis", own);
  const std::optional<std::string> python = find_python(modules);
  if (!python) {
    throw std::runtime_error(fmt::format(
        "{} is read by a Python 3 with {}. Install that (on Debian: python3-{}), name such a "
        "Python in PAIRINV_PYTHON, or convert {} to a LAMMPS dump, XYZ or gro file",
        format_name(format), modules, lower_case(topology.empty() ? own : "MDAnalysis"),
        printable(path.string())));
  }
  return std::make_unique<BinaryFrames>(*python, path, format, topology);
}

}  // namespace pairinv
