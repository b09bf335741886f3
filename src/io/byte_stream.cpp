#include "io/byte_stream.h"

#include <zlib.h>

#include <cstring>

#include "core/error.h"

namespace pairinv {

ByteStream::ByteStream(const fs::path& path)
    : name_(printable(path.string())), file_(nullptr, gzclose) {
  std::error_code ignored;
  if (fs::is_directory(path, ignored)) refuse("it is a folder; name a file");
  file_.reset(gzopen(path.c_str(), "rbe"));
  if (!file_) refuse(fmt::format("{}; check the path", std::strerror(errno)));
  is_plain_file_ = fs::is_regular_file(path, ignored) && gzdirect(file_.get()) != 0;
  if (is_plain_file_) size_ = fs::file_size(path, ignored);
}

bool ByteStream::append_to(std::string& bytes) {
  constexpr unsigned chunk = 1U << 16U;
  const std::size_t before = bytes.size();
  bytes.resize(before + chunk);
  const int count = gzread(file_.get(), bytes.data() + before, chunk);
  int error = Z_OK;
  gzerror(file_.get(), &error);
  if (count < 0 && error != Z_BUF_ERROR)
    refuse(error == Z_ERRNO ? std::strerror(errno) : "its packed data are damaged");
  is_cut_off_ = is_cut_off_ || error == Z_BUF_ERROR;
  bytes.resize(before + std::max(count, 0));
  return count > 0;
}

void ByteStream::append_rest(std::string& bytes, std::size_t limit) {
  while (size_ <= limit && bytes.size() <= limit && append_to(bytes)) continue;
  if (size_ > limit || bytes.size() > limit)
    refuse(fmt::format("it is larger than the limit of {} MiB", limit >> 20U));
  if (is_cut_off_) refuse("its packed data are cut off; copy the file again");
}

void ByteStream::refuse(const std::string& cause) const {
  throw InputError(fmt::format("cannot read {}: {}", name_, cause));
}

}  // namespace pairinv
