#include "io/text.h"

#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <charconv>
#include <clocale>
#include <cmath>
#include <cstdlib>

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

void refuse_archive(std::string_view bytes, const std::string& name) {
  for (const auto& [start, remedy] :
       {std::pair{"BZh91AY", "is packed by bzip2; unpack it with bunzip2"},
        {"\xFD\x37zXZ", "is packed by xz; unpack it with unxz"},
        {"\x28\xB5\x2F\xFD", "is packed by zstd; unpack it with unzstd"},
        {"\x1F\x8B", "is packed twice; unpack it with gunzip"},
        {"PK\3\4", "is a zip archive or a spreadsheet; unpack it, or save it as CSV"},
        {"\xD0\xCF\x11\xE0", "is a spreadsheet; save it as CSV"},
        {"\x93NUMPY", "is a NumPy array; write it with numpy.savetxt"}}) {
    if (bytes.starts_with(start)) throw InputError(fmt::format("{} {}", name, remedy));
  }
}

/// Editors and spreadsheets put these in; none grows, so the text is mended in place.
void make_plain(std::string& text) {
  using Swap = std::pair<std::string_view, std::string_view>;
  static constexpr std::array swaps{Swap{"\r\n", "\n"},  Swap{"\r", "\n"},   Swap{"\x1A", ""},
                                    Swap{"\uFEFF", ""},  Swap{"\u200B", ""}, Swap{"\u00A0", " "},
                                    Swap{"\u202F", " "}, Swap{"\u2212", "-"}};
  std::size_t kept = 0;
  for (std::string_view rest = text; !rest.empty();) {
    Swap swap{rest.substr(0, 1), rest.substr(0, 1)};
    if (static_cast<signed char>(rest.front()) < ' ' && rest.front() != '\n') {
      const auto* found =
          std::ranges::find_if(swaps, [&](const Swap& one) { return rest.starts_with(one.first); });
      if (found != swaps.end()) swap = *found;
    }
    if (!swap.second.empty()) text[kept++] = swap.second.front();
    rest.remove_prefix(swap.first.size());
  }
  text.resize(kept);
}

/// Nothing unless all of the text is a number. One that is too small is 0.
std::optional<double> whole_number(std::string_view text) {
#ifdef __cpp_lib_to_chars
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  const bool underflow =
      error == std::errc::result_out_of_range && text.find('-', 1) != std::string::npos;
  if ((error != std::errc() && !underflow) || end != text.data() + text.size()) return std::nullopt;
#else
  // Before version 20, libc++ has no from_chars for doubles.
  static const locale_t plain = newlocale(LC_NUMERIC_MASK, "C", nullptr);
  const std::string copy(text);
  char* end = nullptr;
  errno = 0;
  const double value = strtod_l(copy.c_str(), &end, plain);
  if (copy.empty() || copy.front() == '+' || copy.find_first_of("xX \t") != std::string::npos ||
      (errno == ERANGE && std::isinf(value)) || end != copy.data() + copy.size())
    return std::nullopt;
#endif
  return value;
}

}  // namespace

std::string decode_text(std::string bytes, const std::string& name) {
  refuse_archive(bytes, name);
  const char* encoding = wide_encoding(bytes);
  const bool decoded = encoding == nullptr || convert(bytes, encoding);
  if (!decoded || bytes.find('\0') != std::string::npos)
    throw InputError(name + " is not a text file, or is cut off; save it as plain text");
  const auto is_ascii = [](char byte) { return static_cast<signed char>(byte) >= 0; };
  // Numbers are the same in every legacy code page; the guess only affects headers.
  if (encoding == nullptr && !std::ranges::all_of(bytes, is_ascii) && !convert(bytes, "UTF-8") &&
      !convert(bytes, "CP1252"))
    convert(bytes, "LATIN1");
  make_plain(bytes);
  return bytes;
}

std::string_view trim(std::string_view text, std::string_view junk) {
  // Digits are no junk, and most fields begin and end with one.
  const auto is_junk = [&](char one) {
    return (one < '0' || one > '9') && std::ranges::find(junk, one) != junk.end();
  };
  while (!text.empty() && is_junk(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_junk(text.back())) text.remove_suffix(1);
  return text;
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

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    if (letter >= 'A' && letter <= 'Z') letter += 'a' - 'A';
  }
  return lower;
}

std::optional<double> parse_number(std::string_view field, bool decimal_comma) {
  constexpr std::size_t longest_number = 100;  // characters
  if (field.empty() || field.size() > longest_number) return std::nullopt;
  if (decimal_comma && field.find('.') != std::string_view::npos) return std::nullopt;
  if (field.front() == '+') field.remove_prefix(1);
  if (const std::optional<double> plain = whole_number(field)) return plain;
  if (field.find_first_of(",Dd+-") == std::string_view::npos) return std::nullopt;
  std::string text;
  for (char character : field) {
    const bool after_digit = !text.empty() && text.back() >= '0' && text.back() <= '9';
    if (character == ',' && decimal_comma) character = '.';
    if (character == 'D' || character == 'd') character = 'e';
    const bool bare_exponent =
        after_digit && text.size() + 4 == field.size() && text.find('.') != std::string::npos;
    if (bare_exponent && (character == '-' || character == '+')) text += 'e';
    text += character;
  }
  return whole_number(text);
}

bool is_count(std::string_view text) {
  text = trim(text);
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

}  // namespace pairinv
