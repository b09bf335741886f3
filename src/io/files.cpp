#include "io/files.h"

#include <fcntl.h>
#include <unistd.h>

#include <fstream>
#include <sstream>
#include <system_error>

#include "io/byte_stream.h"
#include "io/text.h"

namespace pairinv {
namespace {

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
  std::string bytes;
  ByteStream(path).append_rest(bytes, limit);
  return bytes;
}

std::string read_text(const fs::path& path, std::size_t limit) {
  return decode_text(read_bytes(path, limit), printable(path.string()));
}

std::string stored_bytes(const fs::path& path) {
  std::ostringstream bytes;
  bytes << std::ifstream(path, std::ios::binary).rdbuf();
  return bytes.str();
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
