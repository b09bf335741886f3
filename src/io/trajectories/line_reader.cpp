#include "io/trajectories/line_reader.h"

#include <cmath>
#include <utility>

#include "core/error.h"
#include "core/geometry.h"

namespace pairinv {
namespace {

constexpr std::size_t longest_line = 1U << 20U;
constexpr std::size_t largest_edited_bytes = 1U << 27U;

}  // namespace

LineReader::LineReader(ByteStream stream, std::string start)
    : stream_(std::move(stream)), buffer_(std::move(start)) {
  // Plain files are streamed. Wide encodings and bare carriage returns come from editors, which
  // hold a whole file in memory too.
  const bool is_wide = buffer_.substr(0, 4).find('\0') != std::string::npos;
  if (is_wide ||
      (buffer_.find('\n') == std::string::npos && buffer_.find('\r') != std::string::npos)) {
    stream_.append_rest(buffer_, largest_edited_bytes);
    buffer_ = decode_text(std::move(buffer_), stream_.name());
  }
  if (buffer_.starts_with("\uFEFF")) buffer_.erase(0, 3);
}

std::string_view LineReader::line() {
  if (std::exchange(held_, false)) return line_;
  std::size_t end = buffer_.find('\n', next_);
  while (end == std::string::npos && buffer_.size() - next_ <= longest_line) {
    buffer_.erase(0, std::exchange(next_, 0));
    const std::size_t searched = buffer_.size();
    if (!stream_.append_to(buffer_)) break;
    end = buffer_.find('\n', searched);
  }
  if (ahead().empty()) throw CutOff();
  ++number_;
  line_ = ahead().substr(0, end - next_);
  if (line_.size() > longest_line) fail("this line is beyond the limit of 1 MiB");
  is_unterminated_ = end == std::string::npos;
  next_ = is_unterminated_ ? buffer_.size() : end + 1;
  // After a crash, a file system may have filled the end of a file with zeros.
  while (line_.ends_with('\r') || line_.ends_with('\x1A') || line_.ends_with('\0'))
    line_.remove_suffix(1);
  return line_;
}

bool LineReader::at_end() {
  try {
    while (trim(line()).empty()) continue;
  } catch (const CutOff&) {
    return true;
  }
  put_back();
  return false;
}

const std::vector<std::string_view>& LineReader::words() {
  split_words(line(), words_);
  return words_;
}

double LineReader::number(std::string_view word) const {
  const std::optional<double> value = parse_number(trim(word));
  if (!value || !(std::abs(*value) < 1e30))
    fail(fmt::format("expected a finite number, not \"{}\"; mend the line", printable(word, 40)));
  return *value;
}

std::size_t LineReader::particle_count(std::string_view word) const {
  const double count = number(word);
  if (count < 2 || count > most_particles || count != std::floor(count))
    fail(fmt::format("expected the number of particles, from 2 to {}", most_particles));
  return static_cast<std::size_t>(count);
}

std::string LineReader::place() const { return fmt::format("{}:{}", stream_.name(), number_); }

void LineReader::fail(const std::string& message) const {
  throw InputError(fmt::format("{}: {}", place(), message));
}

}  // namespace pairinv
