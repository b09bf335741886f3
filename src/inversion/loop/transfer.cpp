#include "inversion/loop/transfer.h"

#include <algorithm>

namespace pairinv {

Matrix transfer_jacobian(const Box& from, const Matrix& jacobian, const Box& to) {
  if (jacobian.size() == 0) return {};
  const Matrix learned = jacobian - from.theory_jacobian();
  Matrix transferred = to.theory_jacobian();
  for (std::size_t g = 0; g < std::min(from.rows.groups.size(), to.rows.groups.size()); ++g) {
    const RowGroup& old_group = from.rows.groups[g];
    const RowGroup& group = to.rows.groups[g];
    if (group.kind != old_group.kind) continue;
    const Vector arguments = from.rows.argument.segment(old_group.begin, old_group.size);
    if (group.size == old_group.size &&
        arguments == to.rows.argument.segment(group.begin, group.size)) {
      transferred.middleRows(group.begin, group.size) +=
          learned.middleRows(old_group.begin, group.size);
      continue;
    }
    for (Index i = group.begin; i < group.end(); ++i) {
      Index nearest = 0;
      (arguments.array() - to.rows.argument[i]).abs().minCoeff(&nearest);
      nearest += old_group.begin;
      // A row that combines several entries stands for another combination in another box.
      const bool is_single =
          to.rows.map.row(i).nonZeros() == 1 && from.rows.map.row(nearest).nonZeros() == 1;
      if (is_single && to.rows.argument[i] <= arguments.maxCoeff())
        transferred.row(i) += learned.row(nearest);
    }
  }
  return transferred;
}

}  // namespace pairinv
