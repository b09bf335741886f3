// Reads whole files, and writes them atomically.

#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace pairinv {

namespace fs = std::filesystem;

/// Throws InputError, naming the file, if it is missing, unreadable or larger than `limit` bytes.
std::string read_bytes(const fs::path& path, std::size_t limit);

/// The file as UTF-8 with plain newlines, spaces and minus signs, however it was saved.
std::string read_text(const fs::path& path, std::size_t limit);

/// The bytes of a file as they are on the disk; none if it cannot be read.
std::string stored_bytes(const fs::path& path);

/// Writes, syncs and renames, so the file is never seen half written and a failure leaves the old
/// one as it was. If `previous` is given, the old file is kept under that name.
void write_atomically(const fs::path& path, std::string_view bytes, const fs::path& previous = {});

/// Users' text, cut short and with control characters replaced, for one line of a message or
/// header.
std::string printable(std::string_view text, std::size_t limit = 200);

}  // namespace pairinv
