// The rule that turns doubts into `trust`, `care` or `distrust`.

#pragma once

#include "inversion/history.h"
#include "pairinv/status.h"

namespace pairinv {

/// What speaks against a finished inversion.
struct Doubts {
  bool is_short_of_goal = false;
  bool has_drifted = false;
  bool was_not_confirmed = false;  ///< no fresh simulation gave the figures
  bool states_disagree = false;
  bool has_misfit = false;
  bool has_gross_misfit = false;
  bool is_loose = false;
  bool is_undetermined = false;
  bool left_the_fluid = false;
  bool is_glassy = false;
  bool has_warning = false;

  [[nodiscard]] Verdict verdict() const;
};

/// `band` is the widest standard error of βv where there are pairs.
Doubts find_doubts(const Record& result, Status status, double band, bool states_disagree);

}  // namespace pairinv
