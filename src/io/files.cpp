#include "io/files.h"

#include <fcntl.h>
#include <iconv.h>
#include <unistd.h>

#include <boost/algorithm/string/replace.hpp>
#include <cstring>
#include <fstream>
#include <system_error>

#include "core/error.h"

namespace pairinv {
namespace {

/// The wide encoding that a byte-order mark or the pattern of zero bytes shows, if any.
const char* wide_encoding(std::string_view bytes) {
  using namespace std::string_view_literals;
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32";
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return "UTF-16";
  if (bytes.size() < 4) return nullptr;
  if (bytes[0] != 0 && bytes[1] == 0 && bytes[2] != 0 && bytes[3] == 0) return "UTF-16LE";
  if (bytes[0] == 0 && bytes[1] != 0 && bytes[2] == 0 && bytes[3] != 0) return "UTF-16BE";
  return nullptr;
}

bool convert(std::string& bytes, const char* encoding) {
  iconv_t converter = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<std::intptr_t>(converter) == -1) return false;
  std::string text(3 * bytes.size(), '\0');
  char* in = bytes.data();
  char* out = text.data();
  std::size_t in_left = bytes.size();
  std::size_t out_left = text.size();
  iconv(converter, &in, &in_left, &out, &out_left);
  iconv_close(converter);
  if (in_left > 0) return false;
  text.resize(text.size() - out_left);
  bytes = std::move(text);
  return true;
}

bool write_and_sync(const fs::path& path, std::string_view bytes) {
  const int file = open(path.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  if (file < 0) return false;
  while (!bytes.empty()) {
    const ssize_t written = write(file, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) break;
    if (written > 0) bytes.remove_prefix(written);
  }
  const bool complete = bytes.empty() && (fsync(file) == 0 || errno == EINVAL);
  const int cause = errno;
  const bool closed = close(file) == 0;
  if (!complete) errno = cause;
  return complete && closed;
}

}  // namespace

std::string read_bytes(const fs::path& path, std::size_t limit) {
  const auto refuse = [&](const std::string& cause) {
    return InputError(fmt::format("cannot read {}: {}", printable(path.string()), cause));
  };
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) throw refuse("it is a folder; name a file");
  std::ifstream stream(path, std::ios::binary);
  if (!stream) throw refuse(fmt::format("{}; check the path", std::strerror(errno)));
  std::string bytes;
  std::string chunk(1U << 16U, '\0');
  while (stream.read(chunk.data(), std::ssize(chunk)) || stream.gcount() > 0) {
    bytes.append(chunk, 0, stream.gcount());
    if (bytes.size() > limit)
      throw refuse(fmt::format("it is larger than the limit of {} MiB", limit >> 20U));
  }
  if (stream.bad()) throw refuse(std::strerror(errno));
  return bytes;
}

std::string read_text(const fs::path& path, std::size_t limit) {
  std::string text = read_bytes(path, limit);
  const char* encoding = wide_encoding(text);
  const bool decoded = encoding == nullptr || convert(text, encoding);
  if (!decoded || text.find('\0') != std::string::npos) {
    throw InputError(
        fmt::format("{} is not a text file, or is cut off; unpack it or save it as plain text",
                    printable(path.string())));
  }
  // Numbers are the same in every legacy code page; the guess only affects headers.
  if (encoding == nullptr && !convert(text, "UTF-8") && !convert(text, "CP1252"))
    convert(text, "LATIN1");
  for (const auto& [from, to] : {std::pair{"\r\n", "\n"},
                                 {"\r", "\n"},
                                 {"\uFEFF", ""},
                                 {"\u200B", ""},
                                 {"\x1A", ""},
                                 {"\u00A0", " "},
                                 {"\u202F", " "},
                                 {"\u2212", "-"}}) {
    boost::replace_all(text, from, to);
  }
  return text;
}

void write_atomically(const fs::path& path, std::string_view bytes, const fs::path& previous) {
  const fs::path partial = path.string() + ".partial";
  if (!write_and_sync(partial, bytes)) {
    const int cause = errno;
    unlink(partial.c_str());
    throw std::system_error(cause, std::generic_category(),
                            "cannot write " + printable(path.string()));
  }
  if (!previous.empty() && fs::exists(path)) fs::rename(path, previous);
  fs::rename(partial, path);
}

std::string printable(std::string_view text, std::size_t limit) {
  std::size_t end = std::min(text.size(), limit);
  while (end > 0 && end < text.size() && (static_cast<unsigned char>(text[end]) & 0xC0U) == 0x80U)
    --end;
  std::string result(text.substr(0, end));
  for (char& character : result) {
    if (static_cast<unsigned char>(character) < 0x20 || character == 0x7F) character = ' ';
  }
  return end < text.size() ? result + "..." : result;
}

}  // namespace pairinv
