// Finds which atoms of a trajectory form a molecule, and of which kind it is.

#pragma once

#include "io/trajectories/atom_list.h"
#include "io/trajectories/molecule_options.h"

namespace pairinv {

/// By kind and then by molecule, its atoms.
using Assignment = std::vector<std::vector<std::vector<int>>>;

/// `groups` are the molecules as the files give them, if they do. With `may_be_residues` they are
/// used only if they fit. Otherwise consecutive atoms form a molecule. Throws InputError.
Assignment assign_molecules(const std::vector<Atom>& atoms,
                            const std::vector<std::vector<int>>& groups, bool may_be_residues,
                            const MoleculeOptions& options);

/// The place in a molecule of the atom that has one of VOTCA's names.
std::optional<int> place_named(const std::string& name, const std::vector<Atom>& atoms,
                               const std::vector<int>& molecule);

/// For messages.
std::string types_of(const std::vector<Atom>& atoms, const std::vector<int>& molecule);

}  // namespace pairinv
