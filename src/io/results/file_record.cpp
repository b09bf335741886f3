#include "io/results/file_record.h"

#include <fmt/ranges.h>

#include <algorithm>
#include <fstream>
#include <sstream>

#include "core/error.h"
#include "io/checksum.h"
#include "io/hdf5_group.h"

namespace pairinv {
namespace {

constexpr const char* record_name = ".files";
constexpr const char* figures_name = ".figures";
constexpr const char* record_title = "# pairinv wrote these files, and replaces no others.";

std::vector<std::string> lines_of(const fs::path& path) {
  std::ifstream stream(path);
  std::vector<std::string> lines;
  for (std::string line; std::getline(stream, line);) lines.push_back(line);
  return lines;
}

bool is_our_hdf5(const fs::path& path) {
  try {
    return Hdf5Group::open(path).has_attribute("pairinv_version");
  } catch (const std::runtime_error&) {
    return false;
  }
}

/// A list that was copied or edited must not lead out of the folder.
bool stays_inside(const fs::path& name) {
  return name.is_relative() && std::ranges::count(name, fs::path("..")) == 0;
}

}  // namespace

FileRecord::FileRecord(fs::path folder) : folder_(std::move(folder)) {
  const std::vector<std::string> lines = lines_of(folder_ / record_name);
  if (lines.empty() || lines.front() != record_title) {
    is_new_ = true;
    adopt_released_run(lines);
    return;
  }
  for (const std::string& line : std::span(lines).subspan(1)) {
    std::istringstream words(line);
    std::string name;
    if (!(words >> name) || !stays_inside(name)) continue;
    std::vector<std::string>& sums = checksums_[name];
    for (std::string sum; words >> sum;) sums.push_back(sum);
  }
}

/// Up to format 5 the list had no title, and only the files of further channels and states.
void FileRecord::adopt_released_run(const std::vector<std::string>& claimed) {
  if (!is_our_hdf5(folder_ / "checkpoint.h5") && !is_our_hdf5(folder_ / "result.h5") &&
      !is_our_hdf5(folder_ / "checkpoint.previous.h5")) {
    if (claimed.empty()) return;
    throw InputError(fmt::format("{} is not pairinv's; move it, or choose another --output",
                                 printable((folder_ / record_name).string())));
  }
  std::vector<std::string> names{"summary.yaml",    "result.h5",    "potential.dat",
                                 "band.dat",        "g2.dat",       "sk.dat",
                                 "checkpoint.h5",   "report.html",  "checkpoint.previous.h5",
                                 "potential.pdf",   "g2.pdf",       "checkpoint.damaged.h5",
                                 "convergence.pdf", "snapshot.pdf", "sk.pdf"};
  for (const std::string& name : claimed) {
    names.push_back(name);
    if (name.starts_with("potential-")) names.push_back("band" + name.substr(name.find('-')));
  }
  for (const std::string& name : names) {
    if (stays_inside(name) && fs::is_regular_file(folder_ / name)) add(name);
  }
}

void FileRecord::take_figures() {
  const std::vector<std::string> lines = lines_of(folder_ / figures_name);
  if (lines.empty() || lines.front() != record_title) return;
  for (const std::string& name : std::span(lines).subspan(1)) {
    if (stays_inside(name)) add(name);
  }
  fs::remove(folder_ / figures_name);
}

bool FileRecord::owns(const std::string& name) const {
  if (!lists(name) || !fs::is_regular_file(folder_ / name)) return false;
  const std::vector<std::string>& sums = checksums_.at(name);
  return sums.empty() || std::ranges::count(sums, checksum_text(stored_bytes(folder_ / name))) > 0;
}

std::vector<std::string> FileRecord::names() const {
  std::vector<std::string> all;
  all.reserve(checksums_.size());
  for (const auto& entry : checksums_) all.push_back(entry.first);
  return all;
}

void FileRecord::add(const std::string& name, std::string_view text) {
  std::vector<std::string>& sums = checksums_[name];
  sums.clear();
  if (fs::is_regular_file(folder_ / name))
    sums.push_back(checksum_text(stored_bytes(folder_ / name)));
  sums.push_back(checksum_text(text));
}

void FileRecord::save() const {
  std::string text = fmt::format("{}\n", record_title);
  for (const auto& [name, sums] : checksums_)
    text += fmt::format("{} {}\n", name, fmt::join(sums, " "));
  write_atomically(folder_ / record_name, text);
}

}  // namespace pairinv
