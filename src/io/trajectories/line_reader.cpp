#include "io/trajectories/line_reader.h"

#include <unicode/ucnv.h>

#include <array>
#include <cmath>
#include <utility>

#include "core/error.h"
#include "core/geometry.h"

namespace pairinv {
namespace {

constexpr std::size_t longest_line = 1U << 20U;

}  // namespace

/// Does for the pieces of a stream what decode_text does for a whole file.
class LineReader::Decoder {
 public:
  explicit Decoder(std::string_view start) {
    UErrorCode status = U_ZERO_ERROR;
    source_.adoptInstead(ucnv_open(
        ucnv_detectUnicodeSignature(start.data(), static_cast<int>(start.size()), nullptr, &status),
        &status));
    target_.adoptInstead(ucnv_open("UTF-8", &status));
  }

  std::string operator()(std::string_view bytes) {
    // A stray byte grows to three, and a character may be left over from the last piece.
    std::string text(3 * (bytes.size() + 4), '\0');
    const char* in = bytes.data();
    char* out = text.data();
    UErrorCode status = U_ZERO_ERROR;
    ucnv_convertEx(target_.getAlias(), source_.getAlias(), &out, out + text.size(), &in,
                   in + bytes.size(), pivot_.data(), &pivot_begin_, &pivot_end_,
                   pivot_.data() + pivot_.size(), 0, 0, &status);
    text.resize(out - text.data());
    // The two signs of one newline may fall into two pieces.
    if (std::exchange(follows_return_, text.ends_with('\r')) && text.starts_with('\n'))
      text.erase(0, 1);
    make_plain(text);
    return text;
  }

 private:
  icu::LocalUConverterPointer source_;
  icu::LocalUConverterPointer target_;
  std::array<UChar, 1024> pivot_{};
  UChar* pivot_begin_ = pivot_.data();
  UChar* pivot_end_ = pivot_.data();
  bool follows_return_ = false;
};

LineReader::LineReader(ByteStream stream, std::string_view start)
    : stream_(std::move(stream)),
      decoder_(std::make_shared<Decoder>(start)),
      buffer_((*decoder_)(start)) {}

std::string_view LineReader::line() {
  if (std::exchange(held_, false)) return line_;
  std::size_t end = buffer_.find('\n', next_);
  while (end == std::string::npos && buffer_.size() - next_ <= longest_line) {
    buffer_.erase(0, std::exchange(next_, 0));
    const std::size_t searched = buffer_.size();
    std::string bytes;
    if (!stream_.append_to(bytes)) break;
    buffer_ += (*decoder_)(bytes);
    end = buffer_.find('\n', searched);
  }
  if (ahead().empty()) throw CutOff();
  ++number_;
  line_ = ahead().substr(0, end - next_);
  if (line_.size() > longest_line) fail("this line is beyond the limit of 1 MiB");
  is_unterminated_ = end == std::string::npos;
  next_ = is_unterminated_ ? buffer_.size() : end + 1;
  // After a crash, a file system may have filled the end of a file with zeros.
  while (line_.ends_with('\0')) line_.remove_suffix(1);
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
  if (count < 0 || count > most_particles || count != std::floor(count))
    fail(fmt::format("expected the number of particles, at most {}", most_particles));
  return static_cast<std::size_t>(count);
}

std::string LineReader::place() const { return fmt::format("{}:{}", stream_.name(), number_); }

void LineReader::fail(const std::string& message) const {
  throw InputError(fmt::format("{}: {}", place(), message));
}

}  // namespace pairinv
