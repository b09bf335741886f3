#include "api/job.h"

#include <pairinv/version.h>

#include "core/clock.h"
#include "core/error.h"
#include "core/watch.h"
#include "io/hdf5_group.h"
#include "io/results/result_files.h"
#include "kernels/kernels.h"
#include "parallel/launcher.h"
#include "study/estimate.h"

namespace pairinv {
namespace {

/// A process that is alone stands for a rank on each of its cores, so it gives the bits of so many
/// ranks. A large box takes several cores for a rank, because each rank must equilibrate its own.
Seats seats_for(const Call& call) {
  const Settings& settings = call.input.settings;
  if (call.world.size() > 1 || (is_launched() && !call.options.cores)) return {1, settings.threads};
  const int cores = std::max(call.options.cores.value_or(granted_cores()), 1);
  if (settings.threads > 0) return {std::max(cores / settings.threads, 1), settings.threads};
  int ranks = cores;
  for (const ExperimentSettings& experiment : settings.experiments)
    ranks = std::clamp(cores / useful_threads(experiment.state.particles), 1, ranks);
  return {ranks, cores / ranks};
}

}  // namespace

Job::Job(const Call& call)
    : input_(call.input),
      stop_(call.stop),
      log_(call.log),
      seats_(seats_for(call)),
      threads_(seats_.threads > 0 ? seats_.threads : granted_threads()),
      farm_(
          call.world,
          {[this](const BatchProgress& progress) { tick(progress); }, [this] { stop_.request(); }},
          seats_) {
  std::vector<std::string> notes;
  journal_.emplace(
      farm_,
      call.options.output ? take_folder(call.options.fresh, notes) : std::vector<JournalEntry>(),
      [this] { unsaved_ = true; });
  earlier_seconds_ = cpu_seconds();

  log_.line(fmt::format("pairinv {} on {} rank{}{}{}, {} kernels", version, ranks(),
                        ranks() == 1 ? "" : "s",
                        threads_ > 1 ? fmt::format(" of {} threads", threads_) : "",
                        seats_.own_ranks > 1 ? " within this process" : "", kernels().name));
  if (threads_ > usable_cpus())
    notes.push_back(fmt::format(
        "{} threads share {} CPU{}; use `srun --cpus-per-task` or `mpirun --map-by slot:PE=N`",
        threads_, usable_cpus(), usable_cpus() == 1 ? "" : "s"));
  log_.lines(input_.notes);
  log_.lines(notes, "note: ");
  if (!folder_) return;
  const std::string place = printable(folder_->path().string());
  log_.line(resumed_ ? fmt::format(
                           "resumed the run in {}, after {} iterations and {} further simulations",
                           place, state.records.size(), journal().size())
                     : "fresh run in " + place);
}

/// Returns the journal of the run that it resumes.
std::vector<JournalEntry> Job::take_folder(bool fresh, std::vector<std::string>& notes) {
  const OutputFolder& folder = folder_.emplace(input_.output, input_.files);
  identity_ = identity_of(input_, format_version);
  const std::vector<std::string> files = result_names(input_.settings);
  folder.require_replaceable(files);
  folder.require_replaceable(checkpoint_names());
  if (fresh) folder.clear();
  std::optional<Checkpoint> checkpoint = load_checkpoint(
      folder.path(), [&](long format) { return identity_of(input_, format); }, notes);
  const auto exists = [&](const std::string& name) { return fs::exists(folder.path() / name); };
  if (!checkpoint && std::ranges::any_of(files, exists)) {
    throw InputError(fmt::format(
        "{} holds results but no checkpoint; choose another --output, or discard them with --fresh",
        printable(folder.path().string())));
  }
  folder.claim(checkpoint_names());
  if (!checkpoint) return {};
  resumed_ = true;
  stored_version_ = checkpoint->version;
  is_read_alike_ = checkpoint->is_read_alike;
  state = std::move(checkpoint->state);
  return std::move(checkpoint->journal);
}

void Job::tick(const BatchProgress& progress) {
  log_.progress(progress, stop_.elapsed());
  stop_.check();
  if (unsaved_ && wall_seconds() >= next_save_) save();
}

void Job::save() {
  if (!folder_) return;
  const double begun = wall_seconds();
  folder_->require_still_held();
  save_checkpoint(folder_->path(), identity_, state, journal());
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
  if (!folder_) return results;
  folder_->require_still_held();
  write_results(*folder_, input_, results);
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
  if (!folder_) return;
  // A job that lost its folder in the middle of a write fails for that reason.
  folder_->require_still_held();
  try {
    close();
    JobReport failed = report(Status::failed);
    failed.failure = error.what();
    write([&] { return make(failed); });
  } catch (const std::exception&) {
    // The first error is the one to tell, and it may well be why nothing can be written.
  }
}

JobReport Job::report(Status status) const {
  return {status, cpu_seconds(), ranks(), stop_.elapsed(), farm_.busy_fraction(), threads_};
}

void Job::conclude_early(const Interrupted& reason, const char* remedy, const Effort& effort) {
  conclude(fmt::format("stopped: {}{}{}", reason.what(), folder_ ? "; the same command " : "",
                       folder_ ? remedy : ""),
           effort);
}

void Job::conclude(const std::string& verdict, const Effort& effort) {
  log_.line(verdict);
  log_.line(fmt::format("{}time {}; CPU time {}, of which {:.1f} s serial",
                        folder_ ? "results in " + printable(folder_->path().string()) + "; " : "",
                        clock_time(stop_.elapsed()), clock_time(cpu_seconds()),
                        effort.serial_seconds));
}

}  // namespace pairinv
