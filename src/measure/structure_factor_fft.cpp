// Type-1 non-uniform FFT: spread the particles on a grid twice as fine as the shortest wave,
// transform, and divide by the kernel's own transform.
// The grid exists one plane at a time, and only the wanted modes of each plane are kept. The planes
// lie across the last axis: in 2D a plane is one row, and in 1D there is only one. In a large box
// every few planes form a group, and the groups' transforms along that axis are added one by one.
#include <algorithm>
#include <complex>
#include <numeric>

#include "core/fft.h"
#include "core/threads.h"
#include "measure/spreading_kernel.h"
#include "measure/structure_factor.h"

namespace pairinv {
namespace {

constexpr int width = 8;  // grid points under the kernel; gives about seven digits
/// The planes of a group, and its columns, are dealt to the threads in so many parts.
constexpr std::size_t transform_parts = 32;
/// A group holds about so many modes. More groups than this would save little beside their sum.
constexpr std::size_t modes_a_group = 1U << 20U;
constexpr std::size_t most_groups = 8;
using Complex = std::complex<float>;
using KernelRow = SpreadingKernel<width>::Row;

int grid_side(const Shells& shells) {
  return fast_fft_length(std::max(4 * shells.largest_index(), 2 * width));
}

/// FFTW's alignment is fixed, so its choice of algorithm, and hence its rounding, is too.
template <class T>
using Buffer = std::unique_ptr<T, decltype(&fftwf_free)>;
template <class T>
Buffer<T> allocate(std::size_t count) {
  Buffer<T> buffer(static_cast<T*>(fftwf_malloc(count * sizeof(T))), fftwf_free);
  if (!buffer) throw std::bad_alloc();
  return buffer;
}

class FftEstimator : public StructureEstimator {
 public:
  FftEstimator(const StatePoint& state, Shells shells)
      : state_(state),
        shells_(std::move(shells)),
        side_(grid_side(shells_)),
        rows_(state.dimension > 2 ? side_ : 1),
        planes_(state.dimension > 1 ? side_ : 1),
        across_(std::max(state.dimension - 1, 1)),
        pitch_(side_ + width),
        kernel_(side_, shells_.largest_index()) {
    for (int n = 0; n <= shells_.largest_index(); ++n)
      inverse_gain_.push_back(1 / square(kernel_.gain(n)));
    list_columns();
    groups_ =
        static_cast<int>(std::min(columns_.size() * planes_ / modes_a_group + 1, most_groups));
    while (planes_ % groups_ > 0) --groups_;
    kept_.resize(columns_.size() * group_size());
    const std::array<int, 2> sizes{static_cast<int>(rows_), side_};
    const std::array<int, 2> real_layout{sizes[0], static_cast<int>(pitch_)};
    const std::array<int, 2> complex_layout{sizes[0], static_cast<int>(pitch_ / 2)};
    const Buffer<float> plane = allocate<float>(rows_ * pitch_);
    const Buffer<Complex> column = allocate<Complex>(group_size());
    plane_plan_.reset(fftwf_plan_many_dft_r2c(2, sizes.data(), 1, plane.get(), real_layout.data(),
                                              1, 0, as_fftw(plane.get()), complex_layout.data(), 1,
                                              0, FFTW_ESTIMATE));
    column_plan_.reset(fftwf_plan_dft_1d(group_size(), as_fftw(column.get()), as_fftw(column.get()),
                                         FFTW_FORWARD, FFTW_ESTIMATE));
  }

  StructureSample measure(std::span<const Point> positions) override {
    ShellSums sums(shells_, state_.particles);
    visit_modes(positions, [&](const std::array<int, 3>& n, double intensity, int count) {
      sums.add(std::int64_t{n[0]} * n[0] + std::int64_t{n[1]} * n[1] + std::int64_t{n[2]} * n[2],
               intensity, count);
    });
    return sums.result();
  }

  void visit(std::span<const Point> positions, const ModeVisitor& visitor) override {
    visit_modes(positions, visitor);
  }

  void visit_modes(std::span<const Point> positions, const auto& visit) {
    std::vector<Point> sorted(positions.size());
    const std::vector<std::size_t> starts = sort_by_plane(positions, sorted);
    std::ranges::fill(amplitudes_, 0);
    for (int group = 0; group < groups_; ++group) {
      transform_planes(sorted, starts, group);
      add_columns(group);
    }
    for (const Column& column : columns_) visit_column(column, visit);
  }

 private:
  /// The wanted modes that differ only across the planes, from -reach to reach.
  struct Column {
    int x;
    int y;
    int reach;
    std::size_t centre;  ///< among the amplitudes
  };

  [[nodiscard]] int group_size() const { return planes_ / groups_; }

  void list_columns() {
    const int limit = rows_ > 1 ? shells_.largest_index() : 0;
    std::size_t modes = 0;
    for (int y = -limit; y <= limit; ++y) {
      const std::int64_t room = shells_.edges.back() - 1 - std::int64_t{y} * y;
      for (int x = 0; std::int64_t{x} * x <= room; ++x) {
        const int reach = planes_ > 1 ? static_cast<int>(std::sqrt(room - std::int64_t{x} * x)) : 0;
        columns_.push_back({x, y, reach, modes + reach});
        modes += 2 * reach + 1;
      }
    }
    amplitudes_.resize(modes);
  }

  /// Returns where each plane begins. Within one, neighbours follow each other, for the cache.
  std::vector<std::size_t> sort_by_plane(std::span<const Point> points,
                                         std::span<Point> sorted) const {
    std::vector<std::size_t> starts(planes_ + 1);
    for (const Point& point : points) ++starts[kernel_.cell(point[across_]) + 1];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<std::size_t> next = starts;
    for (const Point& point : points) sorted[next[kernel_.cell(point[across_])]++] = point;
    in_parallel(planes_, [&](std::size_t plane) {
      std::ranges::stable_sort(sorted.subspan(starts[plane], starts[plane + 1] - starts[plane]), {},
                               [&](const Point& point) { return point[across_ - 1]; });
    });
    return starts;
  }

  void spread(const Point& point, float weight, float* grid) const {
    const KernelRow along_x = weight * kernel_.weights(point[0]);
    float* first = grid + kernel_.cell(point[0]);
    if (rows_ == 1) {
      Eigen::Map<KernelRow>(first) += along_x;
      return;
    }
    const KernelRow along_y = kernel_.weights(point[1]);
    std::size_t row = kernel_.cell(point[1]);
    for (int j = 0; j < width; ++j) {
      Eigen::Map<KernelRow>(first + row * pitch_) += along_y[j] * along_x;
      if (++row == rows_) row = 0;
    }
  }

  void keep_modes(float* grid, Complex* kept) const {
    for (std::size_t row = 0; row < rows_; ++row) {
      float* first = grid + row * pitch_;
      Eigen::Map<KernelRow>(first) += Eigen::Map<KernelRow>(first + side_);
    }
    fftwf_execute_dft_r2c(plane_plan_.get(), grid, as_fftw(grid));
    const auto* modes = reinterpret_cast<const Complex*>(grid);
    for (const Column& column : columns_)
      *kept++ = modes[(column.y < 0 ? column.y + side_ : column.y) * (pitch_ / 2) + column.x];
  }

  void transform_planes(std::span<const Point> sorted, const std::vector<std::size_t>& starts,
                        int group) {
    const std::size_t size = group_size();
    const std::size_t parts = std::min(transform_parts, size);
    in_parallel(parts, [&](std::size_t part) {
      const Buffer<float> grid = allocate<float>(rows_ * pitch_);
      for (std::size_t member = size * part / parts; member < size * (part + 1) / parts; ++member) {
        std::fill_n(grid.get(), rows_ * pitch_, 0.0F);
        for (int depth = 0; depth < std::min(width, planes_); ++depth) {
          const std::size_t source = (member * groups_ + group + planes_ - depth) % planes_;
          for (std::size_t i = starts[source]; i < starts[source + 1]; ++i)
            spread(sorted[i], planes_ > 1 ? kernel_.weights(sorted[i][across_])[depth] : 1,
                   grid.get());
        }
        keep_modes(grid.get(), &kept_[member * columns_.size()]);
      }
    });
  }

  /// One step of Cooley and Tukey's decimation: a group's transform, shifted to its first plane.
  void add_columns(int group) {
    const int size = group_size();
    const int limit = planes_ > 1 ? shells_.largest_index() : 0;
    std::vector<Complex> shifts;
    std::vector<int> aliases;
    for (int z = -limit; z <= limit; ++z) {
      shifts.emplace_back(std::polar(1.0, -2 * pi * group * z / planes_));
      aliases.push_back((z + planes_) % size);
    }
    in_parallel(transform_parts, [&](std::size_t part) {
      const Buffer<Complex> buffer = allocate<Complex>(size);
      Complex* values = buffer.get();
      const std::size_t count = columns_.size();
      for (std::size_t i = count * part / transform_parts; i < count * (part + 1) / transform_parts;
           ++i) {
        for (int member = 0; member < size; ++member) values[member] = kept_[member * count + i];
        if (size > 1) fftwf_execute_dft(column_plan_.get(), as_fftw(values), as_fftw(values));
        Complex* sums = &amplitudes_[columns_[i].centre];
        for (int z = -columns_[i].reach; z <= columns_[i].reach; ++z)
          sums[z] += shifts[limit + z] * values[aliases[limit + z]];
      }
    });
  }

  void visit_column(const Column& column, const auto& visit) const {
    const auto [x, y, reach, centre] = column;
    const Complex* amplitudes = &amplitudes_[centre];
    const double gain = inverse_gain_[x] * (rows_ > 1 ? inverse_gain_[std::abs(y)] : 1);
    const int mirrors = x == 0 ? 1 : 2;  // the real transform leaves out -x
    std::array n{x, y, 0};
    visit(n, std::norm(amplitudes[0]) * gain * (planes_ > 1 ? inverse_gain_[0] : 1), mirrors);
    for (int z = 1; z <= reach; ++z) {
      for (const int signed_z : {z, -z}) {
        n[across_] = signed_z;
        visit(n, std::norm(amplitudes[signed_z]) * gain * inverse_gain_[z], mirrors);
      }
    }
  }

  StatePoint state_;
  Shells shells_;
  int side_;
  std::size_t rows_;
  int planes_;
  int across_;  ///< the axis that counts the planes
  std::size_t pitch_;
  SpreadingKernel<width> kernel_;
  FftPlan plane_plan_{nullptr, fftwf_destroy_plan};
  FftPlan column_plan_{nullptr, fftwf_destroy_plan};
  std::vector<double> inverse_gain_;
  int groups_ = 1;
  std::vector<Column> columns_;
  std::vector<Complex> kept_;        ///< of one group, plane by plane
  std::vector<Complex> amplitudes_;  ///< column by column
};

}  // namespace

std::unique_ptr<StructureEstimator> fft_estimator(const StatePoint& state, const Shells& shells) {
  return std::make_unique<FftEstimator>(state, shells);
}

void visit_density_modes(int dimension, int limit, std::span<const Point> positions,
                         const ModeVisitor& visit) {
  Shells ball;
  ball.edges.push_back(std::int64_t{limit} * limit + 1);
  FftEstimator({dimension, 1, 1, static_cast<int>(positions.size())}, ball)
      .visit_modes(positions, visit);
}

double fft_estimator_cost(const StatePoint& state, const Shells& shells) {
  constexpr std::array particle_cost{60.0, 90.0, 350.0};
  constexpr double node_cost = 4;  // nanoseconds, like the above
  return node_cost * std::pow(grid_side(shells), state.dimension) +
         particle_cost.at(state.dimension - 1) * state.particles;
}

}  // namespace pairinv
