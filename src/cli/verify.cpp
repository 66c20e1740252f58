// The command `verify`, which checks certificates of optimality.
#include "certificate/check/verify.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "base/input.hpp"
#include "base/limits.hpp"
#include "certificate/write/certified_problem.hpp"
#include "cli/hosted.hpp"
#include "cli/inputs.hpp"
#include "cli/progress.hpp"
#include "cli/terminal.hpp"
#include "run/run.hpp"

namespace synthctl {
namespace {

constexpr const char* kWithoutSpec =
    " This is about the file's own matrices only: add --spec SPEC to check that they come from your data.";

// The design of the spec that --spec names, or nothing without that option.
std::optional<Design> design_to_verify(const Arguments& arguments) {
  if (!arguments.spec) {
    if (arguments.overrides.data || !arguments.overrides.assignments.empty())
      fail("--data and --set change a spec, so they need --spec SPEC.");
    return std::nullopt;
  }
  if (std::ranges::count(arguments.paths, "-") > 0 && (arguments.spec == "-" || arguments.overrides.data == "-"))
    fail("only one of the certificate, the spec and the data can come from standard input.");
  const Progress progress(arguments);
  Arguments of_spec = arguments;
  of_spec.paths = {*arguments.spec};
  Inputs inputs = read_inputs(of_spec);
  Warnings warnings;  // these are about the study, and `check` shows them
  return checked_design(std::move(inputs.spec), inputs.panel, warnings);
}

// The R and Python packages write the spec to a scratch file, whose name would mean nothing to their users.
std::string spec_in_message(const std::string& path) { return is_hosted() ? "this study" : printable(path); }

}  // namespace

ExitStatus verify_command(const Arguments& arguments) {
  const std::optional<Design> design = design_to_verify(arguments);
  for (const std::string& path : arguments.paths) {
    Progress progress(arguments);
    Input input = Input::open(path, "certificate", limits::kCertificateBytes);
    const Json certificate = parse_json(input.read_all(), input.name());
    try {
      progress.workers().announce("verifying");
      const std::string verdict =
          design ? verify_against(certificate, *design) : checker::verify(certificate) + kWithoutSpec;
      progress.end();
      print_output((arguments.paths.size() > 1 ? printable(path) + ": " : "") + verdict + "\n");
    } catch (const InputError& error) {
      fail("{} proves nothing{}: {}.", input.name(), design ? " about " + spec_in_message(*arguments.spec) : "",
           printable(error.what()));
    }
  }
  return ExitStatus::done;
}

}  // namespace synthctl
