#pragma once

#include "inversion/study/settings.h"
#include "io/results/folder_lock.h"

namespace pairinv {

/// Whether the run in its folder keeps a file of this name.
bool is_run_file(const fs::path& file);

/// Whether a state may have a folder of this name.
bool is_state_name(const std::string& name);

/// The files that a run may write, beyond those of one state of one isotropic species.
std::vector<std::string> further_files(const Settings& settings);

/// Holds an output folder for this job, creating it if need be.
class OutputFolder {
 public:
  /// Throws InputError if the folder cannot be written or another job is using it.
  explicit OutputFolder(fs::path path) : path_(std::move(path)), lock_(path_) {}

  void require_still_held() const { lock_.require_still_held(); }
  [[nodiscard]] const fs::path& path() const { return path_; }
  /// `more` are further files that count as results.
  [[nodiscard]] bool holds_results(const std::vector<std::string>& more) const;
  /// Records them, so that clear() removes them even if the next run has other channels or states.
  void claim(const std::vector<std::string>& more) const;
  /// Removes the files that this program writes, and no others.
  void clear() const;

 private:
  fs::path path_;
  FolderLock lock_;
};

}  // namespace pairinv
