// What the program does differently when a package for R or Python, its host, has started it with --hosted.
// docs/hosting.md describes the whole exchange.
#pragma once

#include "base/diagnostics.hpp"
#include "spec/spec_document.hpp"

namespace synthctl {

/// From now on, messages go to standard error as events. `scratch` is the folder of the host's temporary files.
void start_hosting(const std::string& scratch);
[[nodiscard]] bool is_hosted();

/// Each prints one event, as a line of JSON. `kind` is "error", "warning", "progress" or the like.
void send_event(const char* kind, const std::string& message);
void send_warning(const Warning& warning);

/// Rewrites a message for someone who called a function: it names no temporary file and no command-line option.
std::string in_callers_terms(std::string message);

/// Puts each single value into a list where the spec's schema wants one. R cannot tell the two apart.
void wrap_single_values(SpecDocument& document);

}  // namespace synthctl
