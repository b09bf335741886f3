// A user's file or pipe, read once from its start, and unpacked if it is gzip. Failures are
// InputErrors that name it.

#pragma once

#include <memory>
#include <string>

#include "io/files.h"

struct gzFile_s;

namespace pairinv {

class ByteStream {
 public:
  explicit ByteStream(const fs::path& path);

  /// Adds the next bytes to `bytes`, and says whether there were any.
  bool append_to(std::string& bytes);
  /// Adds all that are left, unless `bytes` would then exceed `limit`.
  void append_rest(std::string& bytes, std::size_t limit);

  [[nodiscard]] const std::string& name() const { return name_; }
  /// Whether another program could open the path and find the same bytes.
  [[nodiscard]] bool is_plain_file() const { return is_plain_file_; }
  /// Whether packed data have ended before their end mark.
  [[nodiscard]] bool is_cut_off() const { return is_cut_off_; }

 private:
  [[noreturn]] void refuse(const std::string& cause) const;

  std::string name_;
  std::unique_ptr<gzFile_s, int (*)(gzFile_s*)> file_;
  std::uintmax_t size_ = 0;  ///< of a plain file
  bool is_plain_file_ = false;
  bool is_cut_off_ = false;
};

}  // namespace pairinv
