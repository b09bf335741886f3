#include "sampling/energy/mesh_sum.h"

#include <complex>
#include <numeric>

#include "core/threads.h"

namespace pairinv {
namespace {

/// Columns are copied out in bundles, one cache line of each plane.
constexpr int bundle = 8;
using Mode = std::complex<float>;

}  // namespace

MeshSum::MeshSum(const StatePoint& state, const Channels& channels,
                 const Interaction::LongRange& term)
    : FarEnergy(state, channels, term), mesh_(state.dimension, term.split.mesh) {
  const int side = mesh_.side;
  for (int i = 0; i < state.particles; ++i) charges_.push_back(charge_of(i));
  for (int squared = 0; squared <= square(term.split.wave_cutoff / state.smallest_wavenumber());
       ++squared)
    weights_.push_back(static_cast<float>(wave_weight(std::sqrt(squared))));
  weights_.push_back(0);
  for (int n = 0; n < side; ++n)
    inverse_gains_.push_back(static_cast<float>(1 / square(mesh_.gain(std::min(n, side - n)))));

  const std::array sizes{mesh_.rows, side};
  const std::array reals{mesh_.rows, static_cast<int>(mesh_.row_pitch)};
  const std::array modes{mesh_.rows, reals[1] / 2};
  float* const plane = mesh_.plane(0);
  to_waves_.reset(fftwf_plan_many_dft_r2c(2, sizes.data(), 1, plane, reals.data(), 1, 0,
                                          as_fftw(plane), modes.data(), 1, 0, FFTW_ESTIMATE));
  from_waves_.reset(fftwf_plan_many_dft_c2r(2, sizes.data(), 1, as_fftw(plane), modes.data(), 1, 0,
                                            plane, reals.data(), 1, 0, FFTW_ESTIMATE));
  Aligned<Mode> columns(std::size_t{bundle} * side);
  const auto plan = [&](int sign) {
    return fftwf_plan_many_dft(1, &side, bundle, as_fftw(columns.data()), nullptr, bundle, 1,
                               as_fftw(columns.data()), nullptr, bundle, 1, sign, FFTW_ESTIMATE);
  };
  columns_forward_.reset(plan(FFTW_FORWARD));
  columns_back_.reset(plan(FFTW_BACKWARD));
}

double MeshSum::transform_columns(int y, int z, bool keeps_field) {
  const int side = mesh_.side;
  const auto squared = [&](int index) {
    return static_cast<std::size_t>(std::min(index, side - index)) * std::min(index, side - index);
  };
  const int count = std::min(bundle, side / 2 + 1 - z);
  const auto entries = [&](int x) {
    return static_cast<Mode*>(static_cast<void*>(mesh_.plane(x) + y * mesh_.row_pitch)) + z;
  };
  const std::size_t beyond = weights_.size() - 1;
  if (squared(y) + squared(z) >= beyond) {
    for (int x = 0; keeps_field && x < side; ++x) std::fill_n(entries(x), count, 0);
    return 0;
  }
  Aligned<Mode> columns(std::size_t{bundle} * side);
  const auto at = [&](std::size_t x) { return &columns[x * bundle]; };
  for (int x = 0; x < side; ++x) std::copy_n(entries(x), count, at(x));
  fftwf_execute_dft(columns_forward_.get(), as_fftw(at(0)), as_fftw(at(0)));
  double energy = 0;
  for (int j = 0; j < count; ++j) {
    const std::size_t across = squared(y) + squared(z + j);
    const float scale = inverse_gains_[y] * inverse_gains_[z + j];
    double sum = 0;
    for (int x = 0; x < side; ++x) {
      const float weight =
          scale * inverse_gains_[x] * weights_[std::min(across + squared(x), beyond)];
      Mode& mode = at(x)[j];
      sum += weight * (mode.real() * mode.real() + mode.imag() * mode.imag());
      mode *= weight;
    }
    // Only where z is 0 does the mesh hold both k and -k.
    energy += z + j == 0 ? sum / 2 : sum;
  }
  if (!keeps_field) return energy;
  fftwf_execute_dft(columns_back_.get(), as_fftw(at(0)), as_fftw(at(0)));
  for (int x = 0; x < side; ++x) std::copy_n(at(x), count, entries(x));
  return energy;
}

double MeshSum::transform(std::span<const Point> positions, bool keeps_field) {
  mesh_.spread(positions, charges_);
  in_parallel(mesh_.side, [&](std::size_t x) {
    fftwf_execute_dft_r2c(to_waves_.get(), mesh_.plane(x), as_fftw(mesh_.plane(x)));
  });
  const std::size_t bundles = mesh_.side / 2 / bundle + 1;
  std::vector<double> energies(mesh_.rows * bundles);
  // Row by row where there are rows: neighbouring bundles share their cache lines.
  const std::size_t together = mesh_.rows > 1 ? bundles : 1;
  in_parallel(energies.size() / together, [&](std::size_t part) {
    for (std::size_t i = part * together; i < (part + 1) * together; ++i)
      energies[i] = transform_columns(static_cast<int>(i / bundles),
                                      static_cast<int>(i % bundles) * bundle, keeps_field);
  });
  return std::accumulate(energies.begin(), energies.end(), constant());
}

double MeshSum::propose_all(std::span<const Point> positions) {
  return proposed_ = transform(positions, false);
}

void MeshSum::add_forces(std::span<const Point> positions, Forces& forces) {
  transform(positions, true);
  in_parallel(mesh_.side, [&](std::size_t x) {
    fftwf_execute_dft_c2r(from_waves_.get(), as_fftw(mesh_.plane(x)), mesh_.plane(x));
  });
  mesh_.add_forces(positions, charges_, forces);
}

}  // namespace pairinv
