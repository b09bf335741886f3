// Words and numbers in users' text.

#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pairinv {

/// A file's bytes as UTF-8 with plain newlines, spaces and minus signs, in the encoding that its
/// byte-order mark names, or else in UTF-8. A stray byte becomes U+FFFD. Throws InputError, with
/// `name`, if they are no text.
std::string decode_text(std::string bytes, const std::string& name);
/// Gives UTF-8 plain newlines, spaces and minus signs.
void make_plain(std::string& text);

std::string_view trim(std::string_view text, std::string_view junk = " \t");
void split_words(std::string_view text, std::vector<std::string_view>& words);
/// Takes the first line off `text`.
std::string_view take_line(std::string_view& text);
/// Of ASCII letters only, whatever the locale.
std::string lower_case(std::string_view text);

/// A whole field as a number. Takes Fortran's 1.0D-3 and 1.0-103, a leading +, nan and inf.
std::optional<double> parse_number(std::string_view field, bool decimal_comma = false);
/// Whether the text is digits alone, between blanks.
bool is_count(std::string_view text);

}  // namespace pairinv
