// The flaws that move pairs to other distances, as changes of the potential.

#pragma once

#include "study/box.h"

namespace pairinv {

/// Labels are centres or edges, and a potential between the two would fit neither reading. So a
/// step takes them as given unless the data prove otherwise, and only the band gives both their
/// odds.
enum class Reader { step, band };

/// The box's flaws. Wrong labels of the bins, and errors of the positions that were not seen, move
/// pairs to other distances. A table is too noisy or too coarse to say what that does in a steep
/// wall. So these two flaws get the change of the profile that mimics them: what they do to
/// exp(-βv) of the present potentials, and a smooth rest that is fitted to their shapes.
std::vector<Flaw> flaws_about(const Box& box, const Matrix& jacobian, const Potentials& potentials,
                              Reader reader);

}  // namespace pairinv
