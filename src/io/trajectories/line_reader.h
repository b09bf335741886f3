// A text file of any length, a line at a time. Failures are InputErrors that name the line.

#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "io/byte_stream.h"
#include "io/text.h"

namespace pairinv {

class LineReader {
 public:
  /// Thrown where the file ends although more must follow.
  struct CutOff {};

  /// `start` holds the bytes that were already taken from the stream.
  LineReader(ByteStream stream, std::string_view start);

  /// The text that has been fetched but not read: at first, the start of the file.
  [[nodiscard]] std::string_view ahead() const { return std::string_view(buffer_).substr(next_); }
  [[nodiscard]] bool is_cut_off() const { return stream_.is_cut_off(); }

  /// Passes over blank lines, and says whether the file has ended.
  bool at_end();
  /// The text lasts until the next call.
  std::string_view line();
  const std::vector<std::string_view>& words();
  /// Makes the next call return the last line again.
  void put_back() { held_ = true; }
  /// Whether the last line ended without a newline, as one does that is still being written.
  [[nodiscard]] bool unterminated() const { return is_unterminated_; }

  [[nodiscard]] double number(std::string_view word) const;
  [[nodiscard]] std::size_t particle_count(std::string_view word) const;
  /// "file:line"
  [[nodiscard]] std::string place() const;
  [[noreturn]] void fail(const std::string& message) const;

 private:
  class Decoder;

  ByteStream stream_;
  std::shared_ptr<Decoder> decoder_;
  std::string buffer_;
  std::size_t next_ = 0;
  std::string_view line_;
  std::vector<std::string_view> words_;
  long number_ = 0;
  bool held_ = false;
  bool is_unterminated_ = false;
};

}  // namespace pairinv
