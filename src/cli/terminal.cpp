#include "cli/terminal.hpp"

#include <cerrno>
#include <cstdio>
#include <cstring>

namespace synthctl {

void print_output(std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) return;
  if (errno == EPIPE) throw ClosedPipe();
  throw std::runtime_error(fmt::format("cannot write to standard output: {}.", std::strerror(errno)));
}

void print_message(const char* kind, const std::string& message) {
  Names lines = split(message, '\n');
  for (std::string& line : lines) line = printable(line);
  std::fputs(fmt::format("synthctl: {}: {}\n", kind, join(lines, "\n")).c_str(), stderr);
}

void print_warnings(const Warnings& warnings) {
  for (const auto& [code, message, doubt] : warnings)
    print_message("warning", fmt::format("{} [{}]", message, code_name(code)));
}

}  // namespace synthctl
