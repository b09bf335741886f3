// Modified HNC: βv = h - c - ln g₂ + B. For one species in 3D, the bridge function B is that of
// hard spheres (Rosenfeld and Ashcroft, Phys. Rev. A 20, 1208). For a mixture and in 2D it is
// Verlet's function of γ = h - c, less the attraction (Duh and Haymet, J. Chem. Phys. 103, 2625).

#pragma once

#include "liquid/reference_structure.h"

namespace pairinv {

/// Malijevský and Labík's B (Mol. Phys. 60, 663), at x diameters and this packing fraction.
double hard_sphere_bridge(double x, double packing);

/// Percus and Yevick's g₂ with Verlet and Weis's correction (Phys. Rev. A 5, 939), outside the
/// core.
Vector hard_sphere_g2(const Vector& x, double packing);

/// The packing fraction that meets Lado's criterion, ∫ (g₂ - g_HS) (∂B/∂d) r² dr = 0, where d is
/// the diameter. It is 0 if there is none.
double lado_packing(const RadialFunction& g2, double density);

/// Gives each part its `bridge`. It stays zero in 1D, with anisotropy, and where Verlet's function
/// would meet a long-ranged term.
void add_bridges(ReferenceStructure& reference);

}  // namespace pairinv
