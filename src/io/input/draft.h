// A first input for a user's files, with what they tell and blanks for what they do not.

#pragma once

#include <optional>

#include "io/files.h"

namespace pairinv {

struct DraftOptions {
  std::vector<std::string> files;
  std::optional<int> dimension;
  std::optional<double> density;
  std::optional<double> temperature;
};

struct Draft {
  std::string text;
  std::vector<std::string> blanks;  ///< the keys that the user must fill in
};

/// Its paths are relative to `folder`. Throws InputError.
Draft draft_input(const DraftOptions& options, const fs::path& folder);

}  // namespace pairinv
