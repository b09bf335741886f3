// How LAMMPS is told of a box: its data file, and the lines of an input that molecules need.

#pragma once

#include "io/export/dynamics_model.h"
#include "io/export/exported_box.h"

namespace pairinv {

/// The sections of the table file that hold the bonded terms.
std::string lammps_bonded_tables(const StoredResult& result, const DynamicsModel& model,
                                 const std::string& unit_names);

class LammpsSystem {
 public:
  /// Throws InputError for exclusions that LAMMPS cannot have.
  LammpsSystem(const StoredResult& result, const DynamicsModel& model);

  [[nodiscard]] std::string data_text() const;
  /// From `dimension` to `mass`. `table` is the name that all files start with.
  [[nodiscard]] std::string reading(const std::string& table) const;
  [[nodiscard]] std::string bonded_styles(const std::string& table) const;
  /// The integrator and the thermostat.
  [[nodiscard]] std::string fixes(double damping) const;
  /// After a run: one histogram for each bonded channel, from the frames in "`table`.dump".
  [[nodiscard]] std::string histograms(const std::string& table, const char* units) const;
  /// No two sites of a link or a rigid body, or if asked of an excluded pair, are further apart.
  [[nodiscard]] double span(bool of_exclusions) const;

  ExportedBox box;

 private:
  [[nodiscard]] int types_of(Coordinate coordinate) const;
  /// Of one molecule, as {type from 1, sites from 0}.
  [[nodiscard]] std::vector<std::vector<int>> rows_of(const ExportedBox::Kind& kind,
                                                      Coordinate coordinate) const;
  void choose_exclusions();

  const StoredResult& result_;
  const DynamicsModel& model_;
  int depth_ = 0;                ///< of `special_bonds`
  bool is_by_molecule_ = false;  ///< no two sites of a molecule interact
  bool has_free_bonds_ = false;  ///< each excluded pair is a bond, if need be one without force
};

}  // namespace pairinv
