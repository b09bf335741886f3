// Metropolis's moves of molecules. In a sweep each site is displaced, and each molecule moves as a
// whole and makes two pivots, in which one side of a bond turns about that bond or about its end.

#pragma once

#include "sampling/energy/site_grid.h"
#include "sampling/moves/move.h"

namespace pairinv {

class MoleculeMoves : public Move {
 public:
  /// Above a finite `ceiling`, in kT, a pair's energy grows only as its logarithm. That parts the
  /// overlaps of a start without tearing its molecules. Sites up to two bonds apart keep their
  /// whole wall, or the chains would shrink.
  explicit MoleculeMoves(const SimulationTask& task, double ceiling = infinity);

  void sweep(const MoveContext& context) override;

 private:
  /// A bond that lies in no ring, and the sites beyond its second end.
  struct Hinge {
    int fixed;
    int turning;
    std::vector<int> sites;
  };
  struct Trial;

  void move_whole(Trial& trial, const SiteLayout::Molecule& molecule, bool is_jump);
  void pivot(Trial& trial, const SiteLayout::Molecule& molecule);

  StatePoint state_;
  Channels channels_;
  double ceiling_;
  std::vector<std::vector<Hinge>> hinges_;  ///< by kind
  std::vector<Vector3> places_;
};

}  // namespace pairinv
