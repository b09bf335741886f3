#include "data/data_set.h"

namespace pairinv {

void DataSet::add_flaw(Flaw flaw, Index first) {
  Matrix shapes(std::ssize(rows), flaw.shapes.cols());
  for (Index i = 0; i < shapes.rows(); ++i)
    shapes.row(i) =
        Vector(rows[i].map).segment(first, flaw.shapes.rows()).transpose() * flaw.shapes;
  flaw.shapes = shapes;
  flaws.push_back(std::move(flaw));
}

Eigen::SparseVector<double> entry_map(Index size, Index entry) {
  Eigen::SparseVector<double> map(size);
  map.insert(entry) = 1;
  return map;
}

}  // namespace pairinv
