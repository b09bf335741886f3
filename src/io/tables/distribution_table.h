// Reads the distribution of a bond length, an angle or a dihedral from a table.
#pragma once

#include "core/units.h"
#include "io/tables/numeric_table.h"
#include "io/tables/table_options.h"
#include "measure/radial_table.h"
#include "model/topology.h"

namespace pairinv {

/// Unset options follow from the file's content.
struct DistributionOptions {
  Coordinate coordinate = Coordinate::bond;
  int dimension = 3;
  std::vector<int> columns{};  ///< argument, value and perhaps error, counted from 1
  double factor = 0;           ///< takes the arguments to the input's length, or to degrees
  bool lacks_jacobian = false;
  std::optional<Sampling> sampling{};
  int block = 0;  ///< counted from 1
  /// The sites of each link from 1, as "1-2", by which a MagiC file names its tables.
  std::vector<std::string> links{};
};

/// The density of the coordinate itself, in even bins. A bin that the file lacks is NaN.
RadialTable read_distribution_table(const NumericTable& file, const DistributionOptions& options,
                                    const Units& units, std::vector<std::string>& notes);

/// What takes angles from `lowest` to `highest` to degrees. No table in degrees ends within 2π.
double angle_factor(double lowest, double highest);

}  // namespace pairinv
