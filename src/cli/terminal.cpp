#include "cli/terminal.hpp"

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstring>

#include "base/utf8.hpp"
#include "cli/hosted.hpp"

namespace synthctl {
namespace {

// Whether a character can steer a terminal, or change the order in which a line is shown.
bool steers_terminal(char32_t letter) {
  return (letter < 0x20 && letter != '\n') || (letter >= 0x7F && letter < 0xA0) || letter == 0x061C ||
         letter == 0x200E || letter == 0x200F || (letter >= 0x2028 && letter <= 0x202E) ||
         (letter >= 0x2066 && letter <= 0x2069);
}

// Writes each such character as \u and four digits. JSON has them only inside strings, where that is the same text.
std::string with_escapes(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const char32_t letter = utf8::take(text);
    if (steers_terminal(letter)) {
      result += fmt::format("\\u{:04x}", static_cast<std::uint32_t>(letter));
    } else {
      utf8::append(result, letter);
    }
  }
  return result;
}

}  // namespace

void print_output(std::string_view text) {
  const std::string rewritten = is_hosted() ? in_callers_terms(std::string(text)) : "";
  if (is_hosted()) text = rewritten;
  const bool is_plain =
      std::ranges::all_of(text, [](char byte) { return (byte >= ' ' && byte < '\x7F') || byte == '\n'; });
  const std::string escaped = is_plain ? "" : with_escapes(text);
  if (!is_plain) text = escaped;
  if (std::fwrite(text.data(), 1, text.size(), stdout) == text.size() && std::fflush(stdout) == 0) return;
  if (errno == EPIPE) throw ClosedPipe();
  throw std::runtime_error(fmt::format("cannot write to standard output: {}.", std::strerror(errno)));
}

void print_message(const char* kind, const std::string& message) {
  if (is_hosted()) return send_event(kind, with_escapes(message));
  std::fputs(fmt::format("synthctl: {}: {}\n", kind, with_escapes(message)).c_str(), stderr);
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
