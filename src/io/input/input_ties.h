// Reads the parameters that terms share.

#pragma once

#include "io/input/input_node.h"
#include "model/potential.h"

namespace pairinv {

/// Reads a term's `tied`, a map from its parameters to labels.
void read_ties(const InputNode& node, Term& term);

/// Makes the members of each tie agree: they get the one value that is given, and are all fixed if
/// one is. Throws InputError if they cannot be one parameter.
void settle_ties(Potentials& potentials);

}  // namespace pairinv
