// Lets long calculations be stopped. While a watch lives, the matrix algebra of its thread calls
// `check`, which may throw.

#pragma once

#include <functional>
#include <utility>

namespace pairinv {

class Watch {
 public:
  explicit Watch(std::function<void()> check)
      : before_(std::exchange(current(), std::move(check))) {}
  ~Watch() { current() = std::move(before_); }
  Watch(const Watch&) = delete;
  Watch& operator=(const Watch&) = delete;

  static void heed() {
    if (current()) current()();
  }

 private:
  static std::function<void()>& current() {
    thread_local std::function<void()> check;
    return check;
  }

  std::function<void()> before_;
};

}  // namespace pairinv
