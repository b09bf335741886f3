// Holds a folder for this job.
//
// A file lock settles it among processes of one host and ends with them. Cluster file systems may
// have no locks, only local ones, or ones that outlive a dead host. So the holder also rewrites a
// heartbeat, and between hosts that alone decides.

#pragma once

#include <future>
#include <string>
#include <thread>

#include "io/files.h"

namespace pairinv {

class FolderLock {
 public:
  /// Creates the folder if need be. Throws InputError if it cannot be written or another job is
  /// using it.
  explicit FolderLock(const fs::path& folder);
  ~FolderLock();
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;

  /// Throws if another job has taken the folder, as it may while this one is suspended.
  void require_still_held() const;

 private:
  void open_file();
  void beat(long count) const;

  fs::path path_;
  std::string name_;  ///< of this process, as the file has it
  int file_ = -1;
  std::promise<void> ending_;
  std::thread heart_;
};

}  // namespace pairinv
