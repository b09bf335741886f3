// The JSON Schema of an input, by which editors complete and check its keys.

#pragma once

#include <string>

namespace pairinv {

/// Under this name `init` puts it beside an input.
inline constexpr const char* schema_file_name = "pairinv.schema.json";

std::string input_schema();

}  // namespace pairinv
