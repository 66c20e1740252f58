#pragma once

#include <stdexcept>

#include "base/diagnostics.hpp"
#include "cli/commands.hpp"

namespace synthctl {

/// Whoever reads standard output has stopped, as `head` does. That needs no message.
class ClosedPipe : public std::exception {};

/// Throws if the text cannot be written whole.
void print_output(std::string_view text);
/// To standard error, as "synthctl: <kind>: <message>".
void print_message(const char* kind, const std::string& message);
void print_warnings(const Warnings& warnings);

}  // namespace synthctl
