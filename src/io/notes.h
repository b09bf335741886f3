// The notes of a reader, some of which are warnings.

#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace pairinv {

/// Leads a note that puts a result in doubt. The name of a pair may stand before it.
inline constexpr std::string_view warning_mark = "warning: ";

/// Moves those out of the notes, and drops their marks.
inline std::vector<std::string> take_warnings(std::vector<std::string>& notes) {
  std::vector<std::string> warnings;
  std::erase_if(notes, [&](const std::string& note) {
    const std::size_t mark = note.find(warning_mark);
    if (mark == std::string::npos) return false;
    warnings.push_back(std::string(note).erase(mark, warning_mark.size()));
    return true;
  });
  return warnings;
}

}  // namespace pairinv
