#include "data/comparison/data_set.h"

namespace pairinv {

void DataSet::add_flaw(Flaw flaw, Index first) {
  Matrix shapes = Matrix::Zero(std::ssize(rows), flaw.shapes.cols());
  for (Index i = 0; i < shapes.rows(); ++i) {
    for (Eigen::SparseVector<double>::InnerIterator entry(rows[i].map); entry; ++entry) {
      if (const Index own = entry.index() - first; own >= 0 && own < flaw.shapes.rows())
        shapes.row(i) += entry.value() * flaw.shapes.row(own);
    }
  }
  flaw.shapes = shapes;
  flaws.push_back(std::move(flaw));
}

Eigen::SparseVector<double> entry_map(Index size, Index entry) {
  Eigen::SparseVector<double> map(size);
  map.insert(entry) = 1;
  return map;
}

}  // namespace pairinv
