#include "io/trajectories/frame_series.h"

#include <glob.h>

#include <algorithm>
#include <deque>
#include <map>

#include "core/error.h"

namespace pairinv {
namespace {

/// A name with a zero for each of its numbers, and those numbers.
std::pair<std::string, std::vector<double>> numbered_name(const std::string& name) {
  std::string pattern;
  std::vector<double> numbers;
  for (const char sign : name) {
    const bool is_digit = sign >= '0' && sign <= '9';
    if (is_digit && !pattern.ends_with('0')) numbers.push_back(0);
    if (is_digit) numbers.back() = 10 * numbers.back() + (sign - '0');
    if (!is_digit || !pattern.ends_with('0')) pattern += is_digit ? '0' : sign;
  }
  return {pattern, numbers};
}

void sort_by_numbers(std::vector<fs::path>& files) {
  std::multimap<std::pair<std::string, std::vector<double>>, fs::path> sorted;
  for (const fs::path& file : files) sorted.emplace(numbered_name(file.string()), file);
  files.clear();
  for (const auto& [name, file] : sorted) files.push_back(file);
}

std::vector<fs::path> matching_files(const fs::path& folder, const std::string& name) {
  std::error_code ignored;
  if (name.find_first_of("*?[") == std::string::npos || fs::exists(folder / name, ignored))
    return {folder / name};
  std::string escaped;
  for (const char sign : folder.string()) escaped += sign == '/' ? "/" : std::string{'\\', sign};
  glob_t matches{};
  glob((fs::path(escaped) / name).c_str(), GLOB_NOSORT, nullptr, &matches);
  std::vector<fs::path> files(matches.gl_pathv, matches.gl_pathv + matches.gl_pathc);
  globfree(&matches);
  if (files.empty())
    throw InputError(
        fmt::format("no file matches {}; check the path", printable((folder / name).string())));
  sort_by_numbers(files);
  return files;
}

class FrameSeries : public FrameSource {
 public:
  FrameSeries(std::vector<fs::path> files, fs::path topology)
      : files_(std::move(files)), topology_(std::move(topology)) {
    open_next();
    // The window of tables spans them all.
    while (format == TrajectoryFormat::table && opened_ < files_.size()) open_next();
  }

  std::optional<Frame> next() override {
    for (;;) {
      FrameSource& file = *open_.front();
      std::optional<Frame> frame = file.next();
      if (length_unit.empty()) length_unit = file.length_unit;
      if (!file.length_unit.empty() && file.length_unit != length_unit)
        fail(fmt::format("its lengths are in {}, and those before in {}; measure them apart",
                         file.length_unit, length_unit));
      if (frame) return frame;
      is_cut_off = file.is_cut_off;
      if (opened_ < files_.size()) open_next();
      if (open_.size() == 1) return std::nullopt;
      open_.pop_front();
    }
  }

  [[nodiscard]] std::string place() const override { return open_.front()->place(); }

 private:
  void open_next() {
    const FrameSource& file = *open_.emplace_back(open_frames(files_[opened_], topology_));
    if (opened_ == 0) {
      format = file.format;
      bounds = file.bounds;
    }
    if (file.format != format)
      throw InputError(fmt::format("{} is of another format than {}; name one trajectory",
                                   printable(files_[opened_].string()),
                                   printable(files_[0].string())));
    ++opened_;
    bounds = {bounds[0].cwiseMin(file.bounds[0]), bounds[1].cwiseMax(file.bounds[1])};
    rows += file.rows;
    incomplete_rows += file.incomplete_rows;
    is_in_pixels = is_in_pixels || file.is_in_pixels;
  }

  std::vector<fs::path> files_;
  fs::path topology_;
  std::deque<std::unique_ptr<FrameSource>> open_;
  std::size_t opened_ = 0;
};

}  // namespace

std::vector<fs::path> series_files(const fs::path& folder, const std::vector<std::string>& names) {
  std::vector<fs::path> files;
  for (const std::string& name : names)
    std::ranges::copy(matching_files(folder, name), std::back_inserter(files));
  // A shell puts dump.1000 before dump.200.
  if (std::ranges::all_of(files, [&](const fs::path& file) {
        return numbered_name(file.string()).first == numbered_name(files[0].string()).first;
      }))
    sort_by_numbers(files);
  return files;
}

std::string series_name(const std::vector<fs::path>& files) {
  const std::string first = printable(files.front().string());
  return files.size() == 1 ? first
                           : fmt::format("the {} files from {} to {}", files.size(), first,
                                         printable(files.back().filename().string()));
}

std::unique_ptr<FrameSource> open_series(const std::vector<fs::path>& files,
                                         const fs::path& topology) {
  return std::make_unique<FrameSeries>(files, topology);
}

}  // namespace pairinv
