// The log on standard output and, if a person is watching, a live bar on standard error.

#pragma once

#include <string>

#include "pairinv/options.h"

namespace pairinv {

class Console {
 public:
  Console();
  ~Console() { clear_bar(); }
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;

  void line(const std::string& text);
  /// Without the bar, a line ends a long silence.
  void show(const Progress& progress);

 private:
  void clear_bar();

  bool live_;
  double last_line_;
  bool bar_shown_ = false;
};

}  // namespace pairinv
