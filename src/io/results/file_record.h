// The files that pairinv has written in one folder, as a hidden file there lists them. No other
// file is ever replaced or deleted.

#pragma once

#include <map>
#include <string>
#include <vector>

#include "io/files.h"

namespace pairinv {

struct TextFile {
  std::string name;  ///< relative to the folder
  std::string text;
};

class FileRecord {
 public:
  /// The report has a list of its own, because it may be written beside a job.
  enum class List { run, report };

  /// Lists the files that an earlier release left, if the folder has no such list.
  explicit FileRecord(fs::path folder, List list = List::run);

  /// Throws InputError if a file of this name is in the way.
  void require_replaceable(const std::string& name) const;
  /// Writes all of the files and lists them, or else none.
  void write(const std::vector<TextFile>& files);

  /// Whether the file is as pairinv wrote it. Names are relative to the folder.
  [[nodiscard]] bool owns(const std::string& name) const;
  [[nodiscard]] bool lists(const std::string& name) const { return checksums_.contains(name); }
  [[nodiscard]] std::vector<std::string> names() const;

  /// For a file that people do not edit.
  void add(const std::string& name) { checksums_[name] = {}; }
  /// The text before stays valid, in case the job is killed before it has written this one.
  void add(const std::string& name, std::string_view text);
  void remove(const std::string& name) { checksums_.erase(name); }
  void save() const;

 private:
  void adopt_released_files(const std::vector<std::string>& claimed, List list);

  fs::path folder_;
  fs::path path_;                                              ///< of the list
  std::map<std::string, std::vector<std::string>> checksums_;  ///< the latest last; or none
};

}  // namespace pairinv
