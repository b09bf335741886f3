// A typed input as the document that a file would give, so that one reader validates both.

#pragma once

#include "io/input/input.h"
#include "pairinv/input.h"

namespace pairinv {

struct Document {
  /// Throws InputError.
  explicit Document(const Input& input);

  InputNode root;
  Arrays arrays;
};

}  // namespace pairinv
