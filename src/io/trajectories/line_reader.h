#pragma once

#include <istream>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/files.h"

namespace pairinv {

/// A text file of any length, a line at a time. Failures are InputErrors that name the line.
class LineReader {
 public:
  /// Thrown where the file ends although more must follow.
  struct CutOff {};

  explicit LineReader(const fs::path& path);

  /// Passes over blank lines, and says whether the file has ended.
  bool at_end();
  /// The text lasts until the next call.
  std::string_view line();
  const std::vector<std::string_view>& words();
  /// Makes the next call return the last line again.
  void put_back() { held_ = true; }
  /// Whether the last line ended without a newline, as one does that is still being written.
  [[nodiscard]] bool unterminated() const { return stream_->eof(); }

  [[nodiscard]] double number(std::string_view word) const;
  [[nodiscard]] std::size_t particle_count(std::string_view word) const;
  [[noreturn]] void fail(const std::string& message) const;

 private:
  std::string name_;
  std::unique_ptr<std::istream> stream_;
  std::vector<char> buffer_;
  std::string_view line_;
  std::vector<std::string_view> words_;
  long number_ = 0;
  bool held_ = false;
};

std::string_view trim(std::string_view text, std::string_view junk = " \t");
void split_words(std::string_view text, std::vector<std::string_view>& words);

}  // namespace pairinv
