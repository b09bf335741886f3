#include "io/input/schema.h"

#include <fmt/ranges.h>

#include "io/input/keys.h"
#include "model/term.h"

namespace pairinv {
namespace {

/// `further` is a pattern of other keys, with their schema.
std::string section_schema(const InputSection& section, const std::string& further = "") {
  std::vector<std::string> keys;
  keys.reserve(section.keys.size());
  for (const InputKey& key : section.keys)
    keys.push_back(fmt::format("\n      {:?}: {{\"description\": {:?}, {}}}", key.name, key.meaning,
                               key.shape.schema));
  return fmt::format(
      R"("type": ["object", "null"], "additionalProperties": false, "patternProperties": {{{}}}, )"
      R"("properties": {{{}}})",
      section.of_pairs.empty() ? further
                               : fmt::format(R"("^\\w+-\\w+$": {{{}}})", section.of_pairs),
      fmt::join(keys, ","));
}

/// Its form decides which keys it has.
std::string term_schema() {
  std::vector<std::string> forms;
  for (const std::string& form : form_names())
    forms.push_back(fmt::format(
        "\n      "
        R"({{"if": {{"required": ["form"], "properties": {{"form": {{"const": "{0}"}}}}}}, )"
        R"("then": {{"$ref": "#/definitions/term-{0}"}}}})",
        form));
  return fmt::format(
      R"("type": "object", "required": ["form"], "properties": {{"form": {{"enum": {}}}}}, "allOf": [{}])",
      form_names(), fmt::join(forms, ","));
}

}  // namespace

std::string input_schema() {
  std::string definitions = fmt::format("    \"term\": {{{}}}", term_schema());
  for (const auto& [name, section] : input_sections()) {
    if (name != "input")
      definitions += fmt::format(",\n    {:?}: {{{}}}", name, section_schema(section));
  }
  // A schema cannot see which sections only hold anchors, so these need a name that tells.
  return fmt::format(
      R"({{
  "$schema": "http://json-schema.org/draft-07/schema#",
  "title": "An input of pairinv",
  {},
  "definitions": {{
{}
  }}
}}
)",
      section_schema(input_sections().at("input"), R"json("^([._]|x-|common$)": {})json"),
      definitions);
}

}  // namespace pairinv
