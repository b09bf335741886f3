// The two exceptions that are no faults of the program.

#pragma once

#include <fmt/format.h>

#include <stdexcept>
#include <string>
#include <utility>

namespace pairinv {

/// Something the user supplied cannot be used. The message gives the cause and the remedy.
class InputError : public std::runtime_error {
 public:
  /// For a message that already names its file and line.
  explicit InputError(const std::string& message) : std::runtime_error(message) {}

  /// For code that knows no files: `key` ("potential.cutoff") is turned into a line later.
  template <class... Args>
  InputError(std::string key, fmt::format_string<Args...> message, Args&&... args)
      : std::runtime_error(fmt::format(message, std::forward<Args>(args)...)),
        key_(std::move(key)) {}

  [[nodiscard]] const std::string& key() const { return key_; }

 private:
  std::string key_;
};

/// Unwinds a run that was asked to stop. Its checkpoint holds everything finished so far.
class Interrupted : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace pairinv
