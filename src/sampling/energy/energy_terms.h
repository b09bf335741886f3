// The whole energy of a chain, in kT: the pairs in real space, and a list of further terms.

#pragma once

#include "sampling/energy/energy_term.h"
#include "sampling/energy/pair_energy.h"

namespace pairinv {

/// The terms that apply to a task, as one.
class FurtherTerms final : public EnergyTerm {
 public:
  FurtherTerms() = default;
  FurtherTerms(const SimulationTask& task, const Kernels& kernels);
  /// Threads cannot share them, and event chains do not feel them.
  static bool exist(const SimulationTask& task);

  [[nodiscard]] bool empty() const { return terms_.empty(); }

  double propose(std::span<const Point> positions, const Change& change) override {
    double sum = 0;
    for (const auto& term : terms_) sum += term->propose(positions, change);
    return sum;
  }
  void accept() override {
    for (const auto& term : terms_) term->accept();
  }
  double propose_all(std::span<const Point> positions) override;
  void accept_all() override;
  void add_forces(std::span<const Point> positions, Forces& forces) override;
  [[nodiscard]] double virial(std::span<const Point> positions) const override;

 private:
  std::vector<std::shared_ptr<EnergyTerm>> terms_;
};

/// A move that accepts a trial tells both parts, and adds the change to `total`. A copy shares the
/// particles and the further terms.
struct EnergyTerms {
  /// `rows` are those that threads share, or 0.
  EnergyTerms(const SimulationTask& task, std::span<const Point> positions, const Kernels& kernels,
              std::uint32_t rows = 0);

  /// Recomputes `total`, which sheds the rounding that updates have gathered.
  void refresh(std::span<const Point> positions);

  PairEnergy pairs;
  FurtherTerms further;
  double total = 0;
};

}  // namespace pairinv
