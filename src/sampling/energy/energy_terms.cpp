#include "sampling/energy/energy_terms.h"

#include <algorithm>

namespace pairinv {
namespace {

std::vector<EnergyTermKind> energy_term_kinds() {
  return {
#define PAIRINV_ENERGY_TERM(name) name##_term(),
#include "sampling/energy/energy_terms.inc"
#undef PAIRINV_ENERGY_TERM
  };
}

}  // namespace

FurtherTerms::FurtherTerms(const SimulationTask& task, const Kernels& kernels) {
  for (const EnergyTermKind& kind : energy_term_kinds()) {
    if (kind.applies(task)) terms_.push_back(kind.make(task, kernels));
  }
}

bool FurtherTerms::exist(const SimulationTask& task) {
  return std::ranges::any_of(energy_term_kinds(),
                             [&](const EnergyTermKind& kind) { return kind.applies(task); });
}

double FurtherTerms::propose_all(std::span<const Point> positions) {
  double sum = 0;
  for (const auto& term : terms_) sum += term->propose_all(positions);
  return sum;
}

void FurtherTerms::accept_all() {
  for (const auto& term : terms_) term->accept_all();
}

void FurtherTerms::add_forces(std::span<const Point> positions, Forces& forces) {
  for (const auto& term : terms_) term->add_forces(positions, forces);
}

double FurtherTerms::virial(std::span<const Point> positions) const {
  double sum = 0;
  for (const auto& term : terms_) sum += term->virial(positions);
  return sum;
}

EnergyTerms::EnergyTerms(const SimulationTask& task, std::span<const Point> positions,
                         const Kernels& kernels, std::uint32_t rows)
    : pairs(task, positions, kernels, rows), further(task, kernels) {
  refresh(positions);
}

void EnergyTerms::refresh(std::span<const Point> positions) {
  total = pairs.total_energy(positions) + further.propose_all(positions);
  further.accept_all();
}

}  // namespace pairinv
