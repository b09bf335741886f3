// The structure from which theory starts for molecules.
#pragma once

#include "liquid/reference_structure.h"
#include "study/settings.h"

namespace pairinv {

/// `targets` are the experiment's, with their errors.
ReferenceStructure molecular_reference(const ExperimentSettings& given, Targets targets);

}  // namespace pairinv
