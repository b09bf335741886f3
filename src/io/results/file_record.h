#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/files.h"

namespace pairinv {

/// The files that pairinv has written in one folder, as the file `.files` there lists them. No
/// other file is ever replaced or deleted. The report's script keeps a list of its own,
/// `.figures`, because it may run beside a job.
class FileRecord {
 public:
  /// Lists the files of a run that an earlier release left, if the folder has no such list.
  explicit FileRecord(fs::path folder);

  /// Whether the file is as pairinv wrote it. Names are relative to the folder.
  [[nodiscard]] bool owns(const std::string& name) const;
  [[nodiscard]] bool lists(const std::string& name) const { return checksums_.contains(name); }
  [[nodiscard]] std::vector<std::string> names() const;

  /// Whether the list is not on the disk yet.
  [[nodiscard]] bool is_new() const { return is_new_; }
  /// Adds the report's files to this list, and deletes theirs.
  void take_figures();

  /// For a file that people do not edit.
  void add(const std::string& name) { checksums_[name] = {}; }
  /// The text before stays valid, in case the job is killed before it has written this one.
  void add(const std::string& name, std::string_view text);
  void remove(const std::string& name) { checksums_.erase(name); }
  void save() const;

 private:
  void adopt_released_run(const std::vector<std::string>& claimed);

  fs::path folder_;
  bool is_new_ = false;
  std::map<std::string, std::vector<std::string>> checksums_;  ///< the latest last; or none
};

}  // namespace pairinv
