// Moves one particle within a cube about its place, or lets it jump anywhere. A sweep is N trials.
//
// Particles are visited in a fixed order, and each visit makes several trials, which share one
// scan for neighbours and one evaluation of the old energy. Every trial obeys detailed balance.
// In a large box the visits go by the colours of Pencils, and threads share each colour.

#pragma once

#include "sampling/moves/move.h"
#include "sampling/moves/pencils.h"

namespace pairinv {

class Displacement : public Move {
 public:
  /// `rows` are those that the cell lists share, or 0.
  explicit Displacement(const StatePoint& state, std::uint32_t rows = 0)
      : state_(state), rows_(rows) {}

  void prepare(const MoveContext& context) override;
  void sweep(const MoveContext& context) override;

 private:
  struct Trial {
    Point shift;
    float allowance;  ///< the largest rise of the energy that Metropolis's rule will accept
    Reach reach;
  };

  /// In place: copying a trial just written word by word stalls the CPU.
  void draw(RandomStream& random, Trial& trial) const;
  template <class Region>
  void visit(const MoveContext& context, const Region& region, int index, int count) const;
  void sweep_in_turn(const MoveContext& context);
  void sweep_by_pencils(const MoveContext& context);

  StatePoint state_;
  std::uint32_t rows_;
  int particle_ = 0;                  ///< the next to be visited
  std::int64_t step_ = 0;             ///< fixed-point
  std::uint32_t jump_threshold_ = 0;  ///< a random word below it means a jump
  bool shares_scans_ = false;
  int trials_a_visit_ = 1;
};

}  // namespace pairinv
