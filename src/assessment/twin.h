// Whether a target differs from its equilibrium twin in the statistics beyond pairs.

#pragma once

#include <array>
#include <string>
#include <vector>

#include "measure/higher_order.h"

namespace pairinv {

struct LocalStatistic {
  const char* name;
  RadialTable HigherOrder::*table;
  const char* argument;
  const char* value;
  const char* comment;
};
inline constexpr std::array local_statistics{
    LocalStatistic{"holes", &HigherOrder::holes, "R", "E",
                   "the chance that a ball of radius R is empty"},
    LocalStatistic{
        "neighbours", &HigherOrder::neighbours, "r", "H",
        "the probability density of the distance to the nearest particle; r is the bin centre"},
    LocalStatistic{"angles", &HigherOrder::angles, "theta", "P",
                   "the probability density of the angle between two neighbours of a particle"}};

struct TwinComparison {
  std::vector<std::pair<std::string, Difference>> differences;  ///< by statistic
  bool differs = false;
  std::string sentence;
};

TwinComparison compare_with_twin(const HigherOrder& target, const HigherOrder& twin);

}  // namespace pairinv
