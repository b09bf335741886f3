// What the readers of one state's target share.

#pragma once

#include <functional>

#include "io/input/input.h"
#include "io/input/target_file.h"

namespace pairinv {

struct TargetContext {
  const fs::path& folder;
  const Arrays& arrays;
  const Units& units;
  ExperimentSettings& experiment;
  const Settings& settings;
  bool diagnose = true;
  bool are_charges_stated = false;  ///< in e; listed terms give only their products
  std::vector<std::string> notes{};
  std::map<std::string, TargetFile> files{};  ///< by name; a pipe can be read only once
};

/// By pair of species: tables, or grids, or both of a trajectory.
struct GivenTarget {
  Targets tables;
  std::vector<GridTarget> grids;
};

/// Another way to read the tables than the input's.
struct Amendment {
  std::function<void(TableOptions&, int pair)> change{};
  bool swaps_functions = false;
  std::optional<bool> is_ashcroft_langreth{};
};

/// Empty if the key `columns` is absent.
std::vector<int> read_columns(const InputNode& node);

/// The keys that all tables share. The caller checks for unknown ones.
TableOptions read_table_options(const InputNode& node, bool structure_factor, const Units& units);
std::variant<TargetTable, VectorGrid> read_function(const InputNode& node,
                                                    const TableOptions& options,
                                                    TargetContext& context);

/// Reads `total_scattering` of the target's `section`.
std::vector<TotalScattering> read_totals(const InputNode& section, TargetContext& context);
GivenTarget read_tables(const InputNode& section, TargetContext& context,
                        const Amendment& amendment = {});
GivenTarget read_trajectory(const InputNode& node, bool maps, TargetContext& context);

/// Diagnoses the experiment's targets. If they are refused, the error adds a change of the input
/// with which they were found to pass.
void diagnose_with_remedy(const InputNode& section, bool are_tables, TargetContext& context);

}  // namespace pairinv
