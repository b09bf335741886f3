// What the users of FFTW share.

#pragma once

#include <fftw3.h>
#include <memory>

namespace pairinv {

using FftPlan = std::unique_ptr<fftwf_plan_s, decltype(&fftwf_destroy_plan)>;
/// Simulations on the threads of one process make their plans at the same time.
inline const bool has_locked_fft_planner = (fftwf_make_planner_thread_safe(), true);
inline fftwf_complex* as_fftw(void* data) { return static_cast<fftwf_complex*>(data); }

/// The first even length, from `least` on, that has only small factors.
inline int fast_fft_length(int least) {
  for (int length = least + least % 2;; length += 2) {
    int rest = length;
    for (const int factor : {2, 3, 5}) {
      while (rest % factor == 0) rest /= factor;
    }
    if (rest == 1) return length;
  }
}

}  // namespace pairinv
