// The commands of the program. Each returns the exit code.

#pragma once

#include "io/files.h"
#include "io/input/draft.h"
#include "pairinv/pairinv.h"

namespace pairinv {

/// What the commands that take an input file are told.
struct InputArguments {
  std::string file;
  std::string output;
  std::vector<std::string> assignments;
  bool fresh = false;
};

// All ranks call these two.
int invert_command(const InputArguments& arguments);
int simulate_command(const InputArguments& arguments);

int guess_command(const InputArguments& arguments);
int measure_command(const Measurement& measurement, const fs::path& output);
int init_command(const DraftOptions& options, const fs::path& output);
int export_command(const fs::path& folder, ExportOptions options);
int report_command(const fs::path& folder);

/// Prints an error, and returns the code.
int complain(const std::string& message, int code);
/// That of a command, or of the error that it throws.
int exit_code_of(const std::function<int()>& command);

}  // namespace pairinv
