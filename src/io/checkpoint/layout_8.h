// The layout of checkpoints of format 8: that of format 7, but for the types listed here. It is
// frozen too, and a change makes a Layout9 that derives from it.

#pragma once

#include "io/checkpoint/layout_7.h"

namespace pairinv {

struct Layout8 : Layout7 {
  using Layout7::fields;

  static void fields(auto& field, Record& record) {
    field("stage", record.stage);
    field("potential", record.potentials);
    field("evaluations", record.evaluations);
    field("misfit", record.misfit);
    field("effort", record.effort);
    field("judgement", record.judgement);
    field("fresh", record.fresh);
    field("remark", record.remark);
  }
};

}  // namespace pairinv
