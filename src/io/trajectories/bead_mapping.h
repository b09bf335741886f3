// Turns the atoms of each frame into the sites of molecules.

#pragma once

#include "io/trajectories/frame_source.h"
#include "io/trajectories/molecule_assignment.h"
#include "model/site_layout.h"

namespace pairinv {

class BeadMapping {
 public:
  /// Throws InputError if the first frame does not hold the molecules of the options.
  BeadMapping(const FrameSource& file, const MoleculeOptions& options, const Frame& first);

  /// The sites come in the order of a SiteLayout. They are folded into the cell if `wraps`.
  [[nodiscard]] Frame sites_of(const Frame& frame, int dimension, bool wraps) const;

  /// With the fractions of the trajectory.
  [[nodiscard]] const Channels& channels() const { return channels_; }
  [[nodiscard]] std::size_t sites() const { return beads_.size(); }
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }

 private:
  struct Share {
    int atom;  ///< counted in the order of the ids
    double weight;
  };
  using Bead = std::vector<Share>;

  [[nodiscard]] std::vector<Bead> beads_of(const MoleculeKind& kind, const KindMapping& mapping,
                                           const std::vector<Atom>& atoms,
                                           const std::vector<int>& molecule);
  void place_beads(const MoleculeOptions& options, const std::vector<Atom>& atoms,
                   const Assignment& found);

  const FrameSource& file_;
  Channels channels_;
  std::size_t atoms_;
  std::vector<Label> ids_;  ///< ascending
  std::vector<Bead> beads_;
  std::vector<std::array<int, 2>> bonds_;
  std::vector<std::string> notes_;
};

}  // namespace pairinv
