#include "io/text.h"

#include <fast_float/fast_float.h>
#include <unicode/ucnv.h>
#include <unicode/unistr.h>

#include <algorithm>
#include <array>
#include <boost/algorithm/string/case_conv.hpp>
#include <boost/algorithm/string/trim.hpp>

#include "core/error.h"

namespace pairinv {
namespace {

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

/// Nothing unless all of the text is a number. One that is out of range is 0 or infinite.
std::optional<double> whole_number(std::string_view text) {
  double value = 0;
  const auto found = fast_float::from_chars(text.data(), text.data() + text.size(), value);
  if (text.empty() || found.ptr != text.data() + text.size()) return std::nullopt;
  return value;
}

}  // namespace

void make_plain(std::string& text) {
  // Editors and spreadsheets put these in; none grows, so the text is mended in place.
  using Swap = std::pair<std::string_view, std::string_view>;
  static constexpr std::array swaps{Swap{"\r\n", "\n"},  Swap{"\r", "\n"},    Swap{"\x1A", ""},
                                    Swap{"\uFEFF", ""},  Swap{"\u200B", ""},  Swap{"\u00A0", " "},
                                    Swap{"\u202F", " "}, Swap{"\u2212", "-"}, Swap{"\uFF08", "("},
                                    Swap{"\uFF09", ")"}};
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

std::string decode_text(std::string bytes, const std::string& name) {
  refuse_archive(bytes, name);
  const auto size = static_cast<std::int32_t>(bytes.size());
  UErrorCode status = U_ZERO_ERROR;
  const icu::UnicodeString text(bytes.data(), size,
                                ucnv_detectUnicodeSignature(bytes.data(), size, nullptr, &status));
  bytes.clear();
  text.toUTF8String(bytes);
  if (bytes.find('\0') != std::string::npos)
    throw InputError(name + " is not a text file, or is cut off; save it as plain text in UTF-8");
  make_plain(bytes);
  return bytes;
}

std::string_view trim(std::string_view text, std::string_view junk) {
  return boost::trim_copy_if(text,
                             [&](char one) { return std::ranges::find(junk, one) != junk.end(); });
}

// boost::split would double the time in which a trajectory's lines are parsed.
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
  return boost::to_lower_copy(std::string(text), std::locale::classic());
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
