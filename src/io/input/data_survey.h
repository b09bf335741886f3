// What a user's files are, and what they say of the liquid.

#pragma once

#include <array>
#include <optional>

#include "io/files.h"

namespace pairinv {

struct SurveyedTable {
  fs::path path;
  bool is_structure_factor = false;
  bool is_guessed = false;  ///< from its values; neither its header nor its name tells
  bool is_cross_section = false;
  std::string length_unit{};
  std::array<std::string, 2> pair{};  ///< if its name ends with one
};

struct DataSurvey {
  std::vector<SurveyedTable> tables;
  std::vector<fs::path> trajectory;
  fs::path topology;

  std::string length_unit;
  std::optional<int> dimension;
  std::optional<double> density;
  std::optional<long> particles;  ///< behind the tables
  bool is_faber_ziman = false;
  /// Of a mixture, with their fractions if those are known.
  std::vector<std::pair<std::string, std::optional<double>>> species;
};

/// A trajectory is measured, in `dimension` and with `density` if these are given. Throws
/// InputError.
DataSurvey survey_files(const std::vector<std::string>& files, std::optional<int> dimension,
                        std::optional<double> density);

}  // namespace pairinv
