// The complete, smooth and realizable structure from which theory starts. It is made from the
// data of an experiment, but it is never fitted: only the data are.
//
//     Ornstein-Zernike:  S = (1 - ρ c̃)⁻¹         HNC:  βv = h - c - ln g₂

#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "data/distribution.h"
#include "data/target.h"
#include "liquid/channel_space.h"
#include "liquid/screening.h"
#include "liquid/short_distance.h"
#include "liquid/tail.h"

namespace pairinv {

/// What theory knows of one channel. A harmonic has the short distances of its pair.
struct ChannelStructure {
  Target target;  ///< with the missing function derived
  ShortDistance short_distance{};
  Tail tail{};             ///< of one species; in a mixture, of a pair with charges
  Vector hnc_potential{};  ///< βv by cell, less a long-ranged term; meaningless where g₂ = 0
  Vector direct_correlation{};  ///< by cell
  /// By cell: what modified HNC adds to that βv, and then its independent errors.
  Matrix bridge{};

  [[nodiscard]] double length() const { return short_distance.structure_length; }
  [[nodiscard]] double contact() const {
    return std::max(short_distance.hard_core, short_distance.wall);
  }
  [[nodiscard]] bool hyperuniform() const { return tail.kind == TailKind::hyperuniform; }
};

struct ReferenceStructure {
  /// The state's particles are not used. Throws InputError for a target that cannot be inverted.
  ReferenceStructure(Channels given_channels, Targets given, const StatePoint& given_state,
                     TailChoice choice = TailChoice::automatic, double alpha = 0,
                     Charges given_charges = {});

  Channels channels;
  StatePoint state;
  Charges charges;  ///< a fitted amplitude starts from the small-k limit, if S shows that
  std::optional<ScreeningLimit> limit;      ///< of a given S, against the stated charges
  std::vector<ChannelStructure> parts;      ///< by channel
  std::vector<Distribution> distributions;  ///< by bonded channel
  ShortDistance short_distance;             ///< of all particles together
  Tail tail;                                ///< the same
  std::vector<double> deficits;  ///< by pair: at fixed N, g₂ levels off at 1 - this / N
  std::vector<double> edges;     ///< of the cells
  std::shared_ptr<const ChannelSpace> space;
  Matrix g2;         ///< by cell and channel
  Matrix structure;  ///< the matrix S by wavenumber, in the coordinates of the space

  [[nodiscard]] double length() const { return short_distance.structure_length; }
  [[nodiscard]] bool hyperuniform() const { return tail.kind == TailKind::hyperuniform; }
  [[nodiscard]] const Vector& centres() const { return space->transform().centres(); }
  [[nodiscard]] Screening screening() const;
  [[nodiscard]] Targets targets() const;
  [[nodiscard]] Target overall() const { return overall_target(channels, targets()); }
  /// The diameters of the pairs that have a hard core.
  [[nodiscard]] std::vector<double> cores() const;
  /// By cell and channel, as it would be in an infinite system.
  [[nodiscard]] Matrix g2_on(const std::vector<double>& cell_edges,
                             const std::vector<double>& pair_deficits) const;
};

std::string describe_tail(const ReferenceStructure& reference);

}  // namespace pairinv
