#pragma once

#include <stdexcept>

#include "base/diagnostics.hpp"
#include "cli/commands.hpp"

/// All printing: results go to standard output, and messages to standard error.
namespace synthctl {

/// Thrown when the reader of standard output has stopped, as `head` does. The program then ends without a message.
class ClosedPipe : public std::exception {};

/// Prints to standard output, with control characters escaped, and throws if the text cannot be written whole.
void print_output(std::string_view text);
/// Prints "synthctl: <kind>: <message>" to standard error, with control characters escaped.
void print_message(const char* kind, const std::string& message);
void print_warnings(const Warnings& warnings);

}  // namespace synthctl
