// What goes into an output folder, as the public Result.

#pragma once

#include "io/results/results.h"
#include "pairinv/result.h"

namespace pairinv {

/// `input` is YAML.
Result typed_result(const Results& results, Status status, const std::string& input,
                    const std::vector<std::string>& notes);
inline Result typed_result(const Results& results, Status status, const CheckedInput& input) {
  return typed_result(results, status, input.document.to_yaml(), input.notes);
}
/// Of a call that had found nothing yet.
Result stopped_result();

Iteration typed_iteration(const Channels& channels, const History& history, std::size_t number);

}  // namespace pairinv
