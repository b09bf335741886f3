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
      folder_(input.output, input.files),
      identity_(identity_of(input, format_version)),
      ranks_(world.size()),
      threads_(input.settings.threads > 0 ? input.settings.threads : granted_threads()),
      farm_(world,
            {[this](const Progress& progress) { tick(progress); }, [this] { stop_.request(); }},
            input.settings.threads) {
  const std::vector<std::string> files = result_names(input.settings);
  folder_.require_replaceable(files);
  folder_.require_replaceable(checkpoint_names());
  if (fresh) folder_.clear();
  std::vector<std::string> notes;
  std::optional<Checkpoint> checkpoint = load_checkpoint(
      folder_.path(), [&](long format) { return identity_of(input, format); }, notes);
  resumed_ = checkpoint.has_value();
  const auto exists = [&](const std::string& name) { return fs::exists(folder_.path() / name); };
  if (!resumed_ && std::ranges::any_of(files, exists)) {
    throw InputError(fmt::format(
        "{} holds results but no checkpoint; choose another --output, or discard them with --fresh",
        printable(folder_.path().string())));
  }
  folder_.claim(checkpoint_names());
  stored_version_ = resumed_ ? checkpoint->version : format_version;
  is_read_alike_ = !resumed_ || checkpoint->is_read_alike;
  if (resumed_) state = std::move(checkpoint->state);
  journal_.emplace(farm_, resumed_ ? std::move(checkpoint->journal) : std::vector<JournalEntry>(),
                   [this] { unsaved_ = true; });
  earlier_seconds_ = cpu_seconds();

  console_.line(fmt::format(
      "pairinv {} on {} rank{}{}, {} kernels", version, world.size(), world.size() == 1 ? "" : "s",
      threads_ > 1 ? fmt::format(" of {} threads", threads_) : "", kernels().name));
  if (threads_ > usable_cpus())
    notes.push_back(fmt::format(
        "{} threads share {} CPU{}; use `srun --cpus-per-task` or `mpirun --map-by slot:PE=N`",
        threads_, usable_cpus(), usable_cpus() == 1 ? "" : "s"));
  for (const std::string& note : input.notes) console_.line(note);
  for (const std::string& note : notes) console_.line("note: " + note);
  const std::string place = printable(folder_.path().string());
  console_.line(
      resumed_
          ? fmt::format("resumed the run in {}, after {} iterations and {} further simulations",
                        place, state.history.size(), journal().size())
          : "fresh run in " + place);
}

void Job::tick(const Progress& progress) {
  console_.progress(progress, stop_.elapsed());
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
  write_results(folder_, input_, results);
  stop_.reserve(wall_seconds() - begun);
  return results;
}

double Job::cpu_seconds() const {
  double seconds = state.effort.cpu_seconds();
  for (const JournalEntry& entry : journal_->entries()) seconds += entry.result.diagnostics.seconds;
  return seconds;
}

void Job::close() {
  state.effort.master_seconds +=
      std::max(earlier_seconds_ + farm_.cpu_seconds() - cpu_seconds(), 0.0);
  save();
}

void Job::record_failure(const std::exception& error,
                         const std::function<Results(const JobReport&)>& make) {
  // A job that lost its folder in the middle of a write fails for that reason.
  folder_.require_still_held();
  try {
    close();
    JobReport failed = report("failed");
    failed.failure = error.what();
    write([&] { return make(failed); });
  } catch (const std::exception&) {
    // The first error is the one to tell, and it may well be why nothing can be written.
  }
}

JobReport Job::report(const std::string& status) const {
  return {status, cpu_seconds(), ranks_, stop_.elapsed(), farm_.busy_fraction(), threads_};
}

void Job::conclude(const std::string& verdict, const Effort& effort) {
  console_.line(verdict);
  console_.line(fmt::format("results in {}; time {}; CPU time {}, of which {:.1f} s serial",
                            printable(folder_.path().string()), clock_time(stop_.elapsed()),
                            clock_time(cpu_seconds()), effort.serial_seconds));
}

}  // namespace pairinv
