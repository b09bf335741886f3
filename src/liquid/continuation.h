// Continues g₂ beyond its table by Ornstein and Zernike's equation.

#pragma once

#include "liquid/reference_structure.h"

namespace pairinv {

/// The c that is zero beyond the cells of `h` and whose Ornstein-Zernike h is that on them: the
/// continuation of greatest entropy, with S > 0. Both are in coordinates. In each cell h may be
/// missed by `ridge` times c, which keeps c from following noise. c leaves out `far`, the
/// transform of the smooth part of a long-ranged βv, which is in coordinates too.
Matrix direct_correlation_from(const ChannelSpace& space, const Matrix& h, const Matrix& far,
                               const Vector& ridge, double density, Matrix start = {});

/// The matrix S of that continuation of g₂, at the wavenumbers of the reference's space.
Matrix continued_structure(const ReferenceStructure& reference);

/// Gives the parts, which have their g₂ and short distances, a derived S. A g₂ that has settled by
/// its end is transformed; any other is first continued as above, because small values of S do not
/// survive the truncation of g₂ but do survive that of c.
void derive_structure_factors(ReferenceStructure& reference);

}  // namespace pairinv
