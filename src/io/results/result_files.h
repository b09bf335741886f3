// Writes results as text and as HDF5.

#pragma once

#include "io/results/output_folder.h"
#include "io/results/results.h"

namespace pairinv {

/// The bytes of result.h5. `input` is YAML.
std::string result_image(const Results& results, const std::string& input,
                         const std::vector<std::string>& notes);

/// The text tables and the summary, each written atomically.
void write_text_results(const OutputFolder& folder, const Results& results,
                        const std::string& summary_name);

/// result.h5, the text tables and summary.yaml.
void write_results(const OutputFolder& folder, const CheckedInput& input, const Results& results);

}  // namespace pairinv
