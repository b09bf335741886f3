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

FileRecord::FileRecord(fs::path folder, List list)
    : folder_(std::move(folder)), path_(folder_ / (list == List::run ? ".files" : ".figures")) {
  const std::vector<std::string> lines = lines_of(path_);
  if (lines.empty() || lines.front() != record_title) {
    adopt_released_files(lines, list);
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
void FileRecord::adopt_released_files(const std::vector<std::string>& claimed, List list) {
  const bool is_run = is_our_hdf5(folder_ / "checkpoint.h5") ||
                      is_our_hdf5(folder_ / "result.h5") ||
                      is_our_hdf5(folder_ / "checkpoint.previous.h5");
  if (!claimed.empty() && (!is_run || list == List::report)) {
    throw InputError(fmt::format("{} is not pairinv's; move it, or choose another --output",
                                 printable(path_.string())));
  }
  if (list == List::report) {
    const FileRecord run(folder_);
    for (const auto& [name, sums] : run.checksums_) {
      if (name.ends_with(".pdf") || name.ends_with(".html")) checksums_[name] = sums;
    }
    return;
  }
  if (!is_run) return;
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

void FileRecord::require_replaceable(const std::string& name) const {
  if (!fs::exists(folder_ / name) || owns(name)) return;
  throw InputError(
      fmt::format("{} {}, and would be replaced; move the file, or choose another --output",
                  printable((folder_ / name).string()),
                  lists(name) ? "was changed after pairinv wrote it"
                              : "is not a file that pairinv wrote there"));
}

void FileRecord::write(const std::vector<TextFile>& files) {
  for (const TextFile& file : files) require_replaceable(file.name);
  for (const TextFile& file : files) add(file.name, file.text);
  save();
  for (const TextFile& file : files) {
    fs::create_directories((folder_ / file.name).parent_path());
    write_atomically(folder_ / file.name, file.text);
  }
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
  write_atomically(path_, text);
}

}  // namespace pairinv
