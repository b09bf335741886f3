// A random checkerboard of pencils: bundles of rows that run along x through the whole box.
//
// Pencils of one colour do not touch, so their particles can move at once, if moves that leave a
// domain are refused. A domain is one pencil, or two that lie anywhere, so that jumps between them
// carry particles across the box.

#pragma once

#include <cstdint>
#include <vector>

#include "core/geometry.h"
#include "core/random.h"

namespace pairinv {

class Pencils {
 public:
  Pencils(int dimension, std::uint32_t rows, bool in_pairs, RandomStream& random);

  [[nodiscard]] std::size_t colours() const { return members_.size() / domains_a_colour_; }
  /// The domains are numbered colour by colour.
  [[nodiscard]] std::size_t domains_a_colour() const { return domains_a_colour_; }
  [[nodiscard]] std::size_t domain_of(const Point& point) const {
    return owners_[part_of(point[2], rows_) * rows_ + part_of(point[1], rows_)];
  }
  /// Turns a point that is uniform in the box into one that is uniform in the domain.
  [[nodiscard]] Point into(std::size_t domain, const Point& point) const;

 private:
  int dimension_;
  std::uint32_t rows_;
  std::size_t domains_a_colour_;
  std::vector<std::uint32_t> owners_;                ///< by row
  std::vector<std::vector<std::uint32_t>> members_;  ///< the rows of each domain
};

}  // namespace pairinv
