#include "cli/terminal.hpp"

#include <cerrno>
#include <cstdio>
#include <cstring>

#include "cli/hosted.hpp"

namespace synthctl {

void print_output(std::string_view text) {
  const std::string rewritten = is_hosted() ? in_callers_terms(std::string(text)) : "";
  if (is_hosted()) text = rewritten;
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) return;
  if (errno == EPIPE) throw ClosedPipe();
  throw std::runtime_error(fmt::format("cannot write to standard output: {}.", std::strerror(errno)));
}

void print_message(const char* kind, const std::string& message) {
  Names lines = split(message, '\n');
  for (std::string& line : lines) line = printable(line);
  if (is_hosted()) return send_event(kind, join(lines, "\n"));
  std::fputs(fmt::format("synthctl: {}: {}\n", kind, join(lines, "\n")).c_str(), stderr);
}

void print_warnings(const Warnings& warnings) {
  for (const Warning& warning : warnings) {
    if (is_hosted()) {
      send_warning(warning);
    } else {
      print_message("warning", fmt::format("{} [{}]", warning.message, code_name(warning.code)));
    }
  }
}

}  // namespace synthctl
