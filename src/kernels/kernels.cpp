// Highway compiles this file once for each instruction set.
#include "kernels/kernels.h"

#include <algorithm>
#include <cstdlib>
#include <limits>
#include <utility>

#include "core/error.h"

#ifndef PAIRINV_PACKING_ORDERS
#define PAIRINV_PACKING_ORDERS
namespace pairinv {

/// For each mask of eight bits, the positions of its ones.
constexpr auto packing_orders = [] {
  std::array<std::array<std::uint8_t, 8>, 256> orders{};
  for (unsigned mask = 0; mask < orders.size(); ++mask) {
    for (std::uint8_t bit = 0, next = 0; bit < 8; ++bit) {
      if ((mask >> bit & 1U) != 0) orders[mask][next++] = bit;
    }
  }
  return orders;
}();

}  // namespace pairinv
#endif

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/kernels.cpp"
#define HWY_DISABLED_TARGETS (HWY_SSSE3 | HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128)
#ifdef __aarch64__
// Every such processor has NEON, and Highway's further targets add nothing that is used here.
#define HWY_COMPILE_ONLY_STATIC
#endif
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
#include "kernels/vectors-inl.h"
// These build on that one.
#include "kernels/links-inl.h"
#include "kernels/pairs-inl.h"
#include "kernels/waves-inl.h"
// And this one on the pairs.
#include "kernels/clusters-inl.h"

namespace pairinv::HWY_NAMESPACE {

Kernels make_kernels() {
  return {HWY_TARGET == HWY_AVX3 ? "AVX512" : hwy::TargetName(HWY_TARGET),
          hn::Lanes(floats),
          coarse_layout,
          {squared_distances<1>, squared_distances<2>, squared_distances<3>},
          {copy_near<1>, copy_near<2>, copy_near<3>},
          {table_sum<1>, table_sum<2>, table_sum<3>},
          {first_contact<1>, first_contact<2>, first_contact<3>},
          {list_clusters<1>, list_clusters<2>, list_clusters<3>},
          {cluster_forces<1>, cluster_forces<2>, cluster_forces<3>},
          {cluster_sum<1>, cluster_sum<2>, cluster_sum<3>},
          advance,
          fly_links,
          directions,
          weighted_table_sum,
          bin_distances,
          phases,
          harmonics,
          multiply,
          wave_energy_change,
          add_to_waves,
          wave_slopes,
          accumulate};
}

}  // namespace pairinv::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pairinv {

HWY_EXPORT(make_kernels);

std::vector<Kernels> supported_kernels() {
  std::vector<Kernels> sets;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::GetChosenTarget().Update(target);
    sets.push_back(HWY_DYNAMIC_DISPATCH(make_kernels)());
  }
  return sets;
}

const Kernels& kernels() {
  static const Kernels chosen = [] {
    const char* wanted = std::getenv("PAIRINV_SIMD");
    std::string names;
    for (const Kernels& set : supported_kernels()) {
      if (wanted == nullptr || std::string(wanted) == set.name) return set;
      names += std::string(" ") + set.name;
    }
    throw InputError(fmt::format("PAIRINV_SIMD is '{}'; unset it or use one of:{}", wanted, names));
  }();
  return chosen;
}

}  // namespace pairinv
#endif
