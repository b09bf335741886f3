#include "io/trajectories/line_reader.h"

#include <cmath>
#include <fstream>
#include <sstream>
#include <utility>

#include "core/error.h"
#include "core/geometry.h"
#include "io/tables/numeric_table.h"

namespace pairinv {
namespace {

constexpr std::size_t longest_line = 1U << 20U;

/// Plain files are streamed. Wide encodings and bare carriage returns come from editors, which
/// hold a whole file in memory too.
std::unique_ptr<std::istream> open_text(const fs::path& path) {
  auto stream = std::make_unique<std::ifstream>(path, std::ios::binary);
  std::string head(4096, '\0');
  stream->read(head.data(), std::ssize(head));
  head.resize(stream->gcount());
  if (head.find('\0') != std::string::npos || head.find('\n') == std::string::npos) {
    if (head.starts_with("\x1F\x8B"))
      throw InputError(printable(path.string()) + " is compressed; unpack it with gunzip");
    return std::make_unique<std::istringstream>(read_text(path, std::size_t{1} << 28U));
  }
  stream->clear();
  stream->seekg(head.starts_with("\uFEFF") ? 3 : 0);
  return stream;
}

}  // namespace

std::string_view trim(std::string_view text, std::string_view junk) {
  const std::size_t first = text.find_first_not_of(junk);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(junk) - first + 1);
}

void split_words(std::string_view text, std::vector<std::string_view>& words) {
  words.clear();
  std::size_t begin = 0;
  for (std::size_t i = 0; i <= text.size(); ++i) {
    if (i < text.size() && text[i] != ' ' && text[i] != '\t') continue;
    if (i > begin) words.push_back(text.substr(begin, i - begin));
    begin = i + 1;
  }
}

LineReader::LineReader(const fs::path& path)
    : name_(printable(path.string())), stream_(open_text(path)), buffer_(longest_line) {}

std::string_view LineReader::line() {
  if (std::exchange(held_, false)) return line_;
  stream_->getline(buffer_.data(), std::ssize(buffer_));
  if (stream_->gcount() == 0 && !stream_->bad()) throw CutOff();
  ++number_;
  if (stream_->fail()) fail("this line is unreadable or beyond the limit of 1 MiB");
  line_ = buffer_.data();
  while (line_.ends_with('\r') || line_.ends_with('\x1A')) line_.remove_suffix(1);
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

void LineReader::fail(const std::string& message) const {
  throw InputError(fmt::format("{}:{}: {}", name_, number_, message));
}

}  // namespace pairinv
