// Recognises the names of pairs of species.

#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

// How files spell a pair of species.

namespace pairinv {

/// Which of the names is that of a pair of species, as A-B, B-A, "A B" or g_AB(r) are.
std::optional<std::size_t> find_pair(const std::vector<std::string>& names,
                                     const std::array<std::string, 2>& pair);

/// Which of the names of columns or blocks are those of pairs. A-B is one by itself. O_H and OH are
/// beside O_O or HH, which show that O or H is a species.
std::vector<bool> find_pair_names(const std::vector<std::string>& names);

/// In lower case, without any other signs.
std::string letters_and_digits(std::string_view text);

}  // namespace pairinv
