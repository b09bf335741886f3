// Holds an output folder for this job, creating it if need be. All that is written there goes
// through this class, which throws InputError rather than replace a file that pairinv did not
// write, that was changed since, or that the job itself reads.

#pragma once

#include <string>
#include <vector>

#include "io/files.h"
#include "io/results/file_record.h"
#include "io/results/folder_lock.h"
#include "study/settings.h"

namespace pairinv {

/// The results that a run may write.
std::vector<std::string> result_names(const Settings& settings);

class OutputFolder {
 public:
  /// `inputs` are the files that the job reads. Throws InputError if the folder cannot be written
  /// or another job is using it.
  explicit OutputFolder(fs::path path, std::vector<fs::path> inputs = {})
      : path_(std::move(path)), inputs_(std::move(inputs)), lock_(path_) {}

  void require_still_held() const { lock_.require_still_held(); }
  [[nodiscard]] const fs::path& path() const { return path_; }

  /// Refuses now what could not be written later.
  void require_replaceable(const std::vector<std::string>& names) const;
  /// Records files that the caller writes itself.
  void claim(const std::vector<std::string>& names) const;
  void write(const std::vector<TextFile>& files) const;
  /// Removes the files of a run.
  void clear() const;

 private:
  [[nodiscard]] bool is_input(const std::string& name) const;

  fs::path path_;
  std::vector<fs::path> inputs_;
  FolderLock lock_;
};

}  // namespace pairinv
