#include "cli/job.h"

#include <pairinv/version.h>

#include "core/clock.h"
#include "core/error.h"
#include "core/watch.h"
#include "io/hdf5_group.h"
#include "io/results/result_files.h"
#include "kernels/kernels.h"
#include "parallel/launcher.h"

namespace pairinv {

Job::Job(const Input& input, bool fresh, World& world, StopRequest& stop, Console& console)
    : input_(input),
      stop_(stop),
      console_(console),
      folder_(input.output),
      identity_(identity_of(input, format_version)),
      ranks_(world.size()),
      threads_(input.settings.threads > 0 ? input.settings.threads : granted_threads()),
      farm_(world,
            {[this](double done, double cost) { tick(done, cost); }, [this] { stop_.request(); }},
            input.settings.threads) {
  if (fresh) folder_.clear();
  std::vector<std::string> notes;
  std::optional<Checkpoint> checkpoint = load_checkpoint(
      folder_.path(), [&](long format) { return identity_of(input, format); }, notes);
  resumed_ = checkpoint.has_value();
  const std::vector<std::string> files = further_files(input.settings);
  if (!resumed_ && !fresh && folder_.holds_results(files)) {
    throw InputError(fmt::format(
        "{} holds results but no checkpoint; choose another --output, or discard them with --fresh",
        printable(folder_.path().string())));
  }
  folder_.claim(files);
  if (resumed_) state = std::move(checkpoint->state);
  journal_.emplace(farm_, resumed_ ? std::move(checkpoint->journal) : std::vector<JournalEntry>(),
                   [this] { unsaved_ = true; });

  console_.line(fmt::format(
      "pairinv {} on {} rank{}{}, {} kernels", version, world.size(), world.size() == 1 ? "" : "s",
      threads_ > 1 ? fmt::format(" of {} threads", threads_) : "", kernels().name));
  if (threads_ > usable_cpus())
    notes.push_back(fmt::format(
        "{} threads share {} CPU{}; use `srun --cpus-per-task` or `mpirun --map-by slot:PE=N`",
        threads_, usable_cpus(), usable_cpus() == 1 ? "" : "s"));
  for (const std::string& note : input.notes) console_.line(note);
  for (const std::string& note : notes) console_.line("warning: " + note);
  const std::string place = printable(folder_.path().string());
  console_.line(
      resumed_
          ? fmt::format("resumed the run in {}, after {} iterations and {} further simulations",
                        place, state.history.size(), journal().size())
          : "fresh run in " + place);
}

void Job::tick(double done, double batch_cost) {
  console_.progress(done, batch_cost);
  stop_.check();
  if (unsaved_ && wall_seconds() >= next_save_) save();
}

void Job::save() {
  const double begun = wall_seconds();
  folder_.require_still_held();
  save_checkpoint(folder_.path(), identity_, state, journal());
  const double spent = wall_seconds() - begun;
  // Every result is saved at once, unless that would take more than 2 % of the time.
  next_save_ = begun + 50 * spent;
  stop_.reserve(2 * spent);
  unsaved_ = false;
}

void Job::commit(InversionState next) {
  state = std::move(next);
  journal().clear();
  unsaved_ = true;
}

Results Job::write(const std::function<Results()>& make) {
  const Watch unwatched({});
  const double begun = wall_seconds();
  Results results = make();
  folder_.require_still_held();
  write_results(folder_.path(), input_, results);
  stop_.reserve(wall_seconds() - begun);
  return results;
}

JobReport Job::report(const std::string& status) const {
  return {status, ranks_, stop_.elapsed(), farm_.busy_fraction(), threads_};
}

void Job::conclude(const std::string& verdict, const Effort& effort) {
  console_.line(verdict);
  console_.line(fmt::format("results in {}; time {}; CPU time {}, of which {:.1f} s serial",
                            printable(folder_.path().string()), clock_time(stop_.elapsed()),
                            clock_time(effort.cpu_seconds()), effort.serial_seconds));
}

}  // namespace pairinv
