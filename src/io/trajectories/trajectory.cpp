#include "io/trajectories/trajectory.h"

#include <fmt/ranges.h>
#include <limits>
#include <set>

#include "core/error.h"
#include "core/watch.h"
#include "io/trajectories/bulk.h"
#include "io/trajectories/estimators.h"
#include "io/trajectories/frame_formats.h"
#include "io/trajectories/frame_series.h"

namespace pairinv {
namespace {

/// So many frames show a start or a wrong cell, without waiting for the rest.
constexpr long telling_frames = 200;
/// A start may be left out after those, and then other frames after all.
constexpr int most_readings = 3;
/// If more frames are unlike the rest, it is not clear which state was meant.
constexpr double largest_odd_share = 0.25;

/// Such as "1 to 3, 7", counted from 1.
std::string frame_list(const std::set<long>& frames) {
  std::vector<std::string> runs;
  for (const long first : frames) {
    if (frames.contains(first - 1)) continue;
    long last = first;
    while (frames.contains(last + 1)) ++last;
    runs.push_back(first == last ? fmt::format("{}", first + 1)
                                 : fmt::format("{} to {}", first + 1, last + 1));
  }
  return printable(fmt::format("frame{} {}", frames.size() > 1 ? "s" : "", fmt::join(runs, ", ")),
                   80);
}

/// One pass through the files.
class FrameReading {
 public:
  FrameReading(const std::vector<fs::path>& files, const TrajectoryOptions& options,
               std::set<long> left_out)
      : options_(options),
        name_(series_name(files)),
        file_(options.frames ? open_given_frames(options.frames, name_)
                             : open_series(files, options.topology)),
        left_out_(std::move(left_out)) {}

  /// Goes on until so many frames are used. Says whether the files have ended before.
  bool read(long frames) {
    while (std::ssize(used_) < frames) {
      Watch::heed();
      std::optional<Frame> frame = file_->next();
      if (!frame && used_.empty()) refuse_no_frames();
      if (!frame) return true;
      const long index = count_++;
      if (index < options_.skip || (index - options_.skip) % options_.stride != 0 ||
          left_out_.contains(index))
        continue;
      if (frame->positions.empty()) {
        empty_.insert(index);
      } else {
        use(*frame);
        used_.push_back(index);
      }
    }
    return false;
  }

  /// By their place in the files.
  [[nodiscard]] std::set<long> odd_frames() const {
    std::set<long> odd;
    for (const long frame : parts_->bulk.odd_frames()) odd.insert(used_[frame]);
    return odd;
  }
  [[nodiscard]] bool has_odd_start() const { return odd_frames().contains(used_.front()); }

  void refuse_wrong_shape() const {
    if (const std::optional<Finding> shape = parts_->bulk.shape_finding()) judge({*shape});
  }

  TrajectoryStatistics finish(std::vector<std::string>& notes) const {
    const FramePreparation& preparation = *preparation_;
    preparation.selection().require_all_types();
    std::vector<Finding> findings = parts_->bulk.findings(parts_->estimators.has_bragg_peak());
    std::ranges::copy(history_findings(), std::back_inserter(findings));
    judge(findings);

    TrajectoryStatistics measured = parts_->estimators.results(options_);
    if (!to_vector(measured.targets.back().g2.y).allFinite() ||
        std::ranges::min(measured.channels.fractions) == 0)
      file_->fail("a species has no particle in the window; check `window` and the types");
    measured.scale = preparation.scale();
    measured.length_unit = preparation.unit();
    measured.grid_error = preparation.grid().error();
    measured.type_shares = preparation.selection().type_shares();
    if (options_.molecules) measured.type_shares = {{"", 1}};
    const StatePoint& state = measured.state;
    notes.push_back(fmt::format("measured {} frames of {} ({}): {}D, {} particles, density {:.8g}",
                                used_.size(), name_, format_name(file_->format), state.dimension,
                                state.particles, state.density));
    for (const std::vector<std::string>& some :
         {preparation.notes(), parts_->bulk.notes(), reading_notes()}) {
      for (const std::string& note : some) notes.push_back(fmt::format("{}: {}", name_, note));
    }
    for (const Finding& finding : findings)
      notes.push_back(fmt::format("warning: {}: {}", name_, finding.text));
    return measured;
  }

 private:
  /// What the first frame sets up.
  struct Parts {
    BulkCheck bulk;
    FrameEstimators estimators;
  };

  [[noreturn]] void refuse_no_frames() const {
    file_->fail(!empty_.empty() ? "no frame has any particles"
                : count_ > 0
                    ? fmt::format("the file has only {} frames; skip fewer", count_)
                    : "the file ends inside its first frame; let it be written to its end");
  }

  void use(Frame& frame) {
    if (!preparation_) preparation_ = std::make_unique<FramePreparation>(*file_, options_, frame);
    preparation_->prepare(frame);
    if (!parts_ && frame.positions.size() < 2)
      file_->fail(
          "fewer than two particles of the first frame are left; check `window`, `type` and "
          "`species`, or skip the frame");
    if (!parts_) {
      parts_ = std::make_unique<Parts>(
          Parts{{*preparation_, options_, frame}, {*preparation_, frame, options_}});
    }
    parts_->bulk.add(frame);
    parts_->estimators.add(frame);
    sizes_.insert(frame.positions.size());
  }

  void judge(const std::vector<Finding>& findings) const {
    const auto fatal = std::ranges::find(findings, true, &Finding::is_fatal);
    if (fatal == findings.end() || !options_.diagnose) return;
    throw InputError(
        fmt::format("{}: {}. If it is meant so, {}", name_, fatal->text,
                    options_.density > 0 ? "set target.diagnose: false" : "add --no-diagnosis"));
  }

  [[nodiscard]] std::vector<Finding> history_findings() const {
    std::vector<Finding> findings;
    if (const std::set<long> odd = odd_frames(); !odd.empty()) {
      const long ordinary =
          *std::ranges::find_if(used_, [&](long frame) { return !odd.contains(frame); });
      findings.push_back(
          {fmt::format("the average includes {}, far from the others{}", frame_list(odd),
                       has_odd_start() ? fmt::format("; set `skip` to {}", ordinary) : ""),
           has_odd_start()});
    }
    const auto all = static_cast<double>(left_out_.size() + used_.size());
    if (static_cast<double>(left_out_.size()) > std::max(largest_odd_share * all, 1.0))
      findings.push_back({fmt::format("the frames show more than one state: {} lie far from the "
                                      "others; choose yours with `skip`, or cut the file",
                                      frame_list(left_out_)),
                          true});
    return findings;
  }

  [[nodiscard]] std::vector<std::string> reading_notes() const {
    std::vector<std::string> notes;
    if (!left_out_.empty())
      notes.push_back(fmt::format("left out {}, far from the others as a start would be",
                                  frame_list(left_out_)));
    if (!empty_.empty())
      notes.push_back(fmt::format("left out {}, without particles", frame_list(empty_)));
    if (file_->incomplete_rows > 0)
      notes.push_back(fmt::format("left out {} rows that lack a number", file_->incomplete_rows));
    if (file_->is_cut_off)
      notes.push_back(fmt::format("frame {} is cut off or damaged, and ends the file", count_ + 1));
    if (sizes_.size() > 1)
      notes.push_back(fmt::format("the number of particles varies from {} to {}", *sizes_.begin(),
                                  *sizes_.rbegin()));
    if (std::ssize(used_) < fewest_frames_for_a_spread)
      notes.emplace_back("too few frames to measure errors; they are counting estimates");
    return notes;
  }

  const TrajectoryOptions& options_;
  std::string name_;
  std::unique_ptr<FrameSource> file_;
  std::unique_ptr<FramePreparation> preparation_;
  std::unique_ptr<Parts> parts_;
  long count_ = 0;
  std::vector<long> used_;
  std::set<long> left_out_;
  std::set<long> empty_;
  std::set<std::size_t> sizes_;
};

}  // namespace

std::vector<std::string> TrajectoryOptions::species_names() const {
  std::vector<std::string> names;
  for (const auto& [name, type] : species) {
    if (std::ranges::count(names, name) == 0) names.push_back(name);
  }
  return names;
}

TrajectoryStatistics measure_trajectory(const std::vector<fs::path>& files,
                                        const TrajectoryOptions& options,
                                        std::vector<std::string>& notes) {
  // A frame is known to be odd only once it has been averaged in, and the first one has set the
  // grids too. So the files are read again without it, which a pipe does not allow.
  const auto is_on_disk = [](const fs::path& file) {
    std::error_code ignored;
    return fs::is_regular_file(file, ignored);
  };
  const bool may_repeat =
      options.diagnose && (options.frames || std::ranges::all_of(files, is_on_disk));
  std::set<long> left_out;
  for (int readings = 1;; ++readings) {
    FrameReading reading(files, options, left_out);
    if (!reading.read(telling_frames) &&
        !(may_repeat && readings == 1 && reading.has_odd_start())) {
      reading.refuse_wrong_shape();
      reading.read(std::numeric_limits<long>::max());
    }
    std::set<long> odd = reading.odd_frames();
    if (odd.empty() || !may_repeat || readings == most_readings) return reading.finish(notes);
    left_out.merge(odd);
  }
}

}  // namespace pairinv
