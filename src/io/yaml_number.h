// Numbers as YAML.

#pragma once

#include <fmt/format.h>

#include <cmath>
#include <string>

namespace pairinv {

/// The shortest exact form of a number. It always has a point, because YAML 1.1 readers such as
/// PyYAML take 1e-05 for a string.
inline std::string yaml_number(double value) {
  if (std::isnan(value)) return ".nan";
  if (std::isinf(value)) return value > 0 ? ".inf" : "-.inf";
  std::string text = fmt::format("{}", value);
  if (text.find('.') == std::string::npos) text.insert(std::min(text.find('e'), text.size()), ".0");
  return text;
}

}  // namespace pairinv
