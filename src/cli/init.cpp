#include "cli/commands.h"
#include "cli/console.h"
#include "core/error.h"
#include "io/input/schema.h"

namespace pairinv {

int init_command(const DraftOptions& options, const fs::path& output) {
  const fs::path folder = fs::absolute(output).parent_path();
  if (!fs::is_directory(folder))
    throw InputError(printable(folder.string()) + " is no folder; change --output");
  if (fs::exists(output) && (fs::is_directory(output) || !fs::is_empty(output)))
    throw InputError(printable(output.string()) + " exists; choose another --output, or move it");
  const Draft draft = draft_input(options, folder);
  write_atomically(output, draft.text);
  if (!fs::exists(folder / schema_file_name))
    write_atomically(folder / schema_file_name, input_schema());

  // What is printed is the input too, in case it is sent to a file.
  Console console;
  const std::string name = printable(output.string());
  console.line(draft.text);
  console.line(fmt::format(
      "# wrote {}. {} it with `pairinv guess {}`", name,
      draft.blanks.empty() ? "Check"
                           : fmt::format("Fill in {}, and check", fmt::join(draft.blanks, ", ")),
      name));
  return exit_done;
}

}  // namespace pairinv
