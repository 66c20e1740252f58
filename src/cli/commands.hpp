#pragma once

#include <cstdint>

#include "spec/spec_document.hpp"

/// The commands of the program, and the options that the command line gives them.
namespace synthctl {

enum class ExitStatus : std::uint8_t { done = 0, failure = 1, bad_input = 2, not_optimal = 3 };

/// The options of all commands together. Each command reads only its own.
struct Arguments {
  Names paths;  ///< specs; for `init` the data, for `merge` the folder, for `verify` certificates
  SpecOverrides overrides;
  std::optional<std::string> out;
  bool json = false;
  bool quiet = false;
  bool require_optimal = false;
  bool no_figures = false;
  bool charts = false;
  bool certificate = false;
  std::size_t threads = 0;  ///< 0 stands for all cores

  // Only for `batch`.
  Names grids;
  bool resume = false;
  std::optional<std::string> shard;

  // Only for `init`.
  std::optional<std::string> unit;
  std::optional<std::string> time;
  std::optional<std::string> outcome;
  std::optional<std::string> treated;
  std::optional<std::string> start;
};

ExitStatus run_command(const Arguments& arguments);
ExitStatus batch_command(const Arguments& arguments);
ExitStatus merge_command(const Arguments& arguments);
ExitStatus check_command(const Arguments& arguments);
ExitStatus verify_command(const Arguments& arguments);
ExitStatus init_command(const Arguments& arguments);
ExitStatus schema_command(const Arguments& arguments);
ExitStatus copy_command(const Arguments& arguments);

/// Parses a command line and runs its command.
ExitStatus dispatch(const Names& words);

}  // namespace synthctl
