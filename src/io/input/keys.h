// Every key of an input, by section. The reader, the schema and `init` all take them from here.

#pragma once

#include <map>
#include <string>
#include <vector>

namespace pairinv {

/// What a value may be.
struct ValueShape {
  std::string schema;                  ///< members of a JSON Schema, without their braces
  std::vector<std::string> choices{};  ///< of a name, in the order of its enumeration
};

struct InputKey {
  std::string name;
  ValueShape shape;
  std::string meaning;
};

struct InputSection {
  std::vector<InputKey> keys;
  std::string of_pairs{};  ///< the schema of further keys such as A-B, if it takes them
};

/// By name. The top level is "input", and a term is "term-FORM".
const std::map<std::string, InputSection>& input_sections();

const InputKey& input_key(const std::string& section, const std::string& key);
std::vector<std::string> key_names(const std::string& section,
                                   const std::vector<std::string>& except = {});
inline const std::vector<std::string>& key_choices(const std::string& section,
                                                   const std::string& key) {
  return input_key(section, key).shape.choices;
}

}  // namespace pairinv
