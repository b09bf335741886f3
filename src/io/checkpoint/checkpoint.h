// Saves and loads the state of a run, in every released format.

#pragma once

#include <functional>
#include <optional>

#include "inversion/state.h"
#include "io/files.h"
#include "io/input/identity.h"
#include "runs/journal.h"

namespace pairinv {

struct Checkpoint {
  long version = 0;  ///< of its format
  Identity identity;
  bool is_read_alike = true;          ///< false if options differ that its identity does not hold
  InversionState state;               ///< at the start of the iteration under way
  std::vector<JournalEntry> journal;  ///< the simulations that it has finished
};

/// The files that these functions may write.
std::vector<std::string> checkpoint_names();

/// Writes checkpoint.h5 and keeps the one before as checkpoint.previous.h5. The arguments are not
/// changed; their members are listed once, for reading and writing alike, which rules out const.
void save_checkpoint(const fs::path& folder, const Identity& identity, InversionState& state,
                     std::vector<JournalEntry>& journal);

/// The newest sound checkpoint, or nothing if there is none. A damaged one is set aside, with a
/// note. Throws InputError if all are damaged, or if `identity` differs from the checkpoint's.
std::optional<Checkpoint> load_checkpoint(const fs::path& folder,
                                          const std::function<Identity(long version)>& identity,
                                          std::vector<std::string>& notes);

}  // namespace pairinv
