// The library's callers get its own exception for bad input.

#pragma once

#include "core/error.h"
#include "pairinv/input.h"

namespace pairinv {

template <class Action>
auto refusing_bad_input(const Action& action) {
  try {
    return action();
  } catch (const InputError& error) {
    throw BadInput(error.what());
  }
}

}  // namespace pairinv
