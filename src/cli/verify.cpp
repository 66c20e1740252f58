// The command `verify`, which checks certificates of optimality.
#include "certificate/check/verify.hpp"

#include <nlohmann/json.hpp>

#include "base/input.hpp"
#include "base/limits.hpp"
#include "cli/progress.hpp"
#include "cli/terminal.hpp"

namespace synthctl {

ExitStatus verify_command(const Arguments& arguments) {
  for (const std::string& path : arguments.paths) {
    Progress progress(arguments);
    Input input = Input::open(path, "certificate", limits::kCertificateBytes);
    const Json certificate = parse_json(input.read_all(), input.name());
    try {
      progress.workers().announce("verifying");
      const std::string verdict = checker::verify(certificate);
      progress.end();
      print_output((arguments.paths.size() > 1 ? printable(path) + ": " : "") + verdict + "\n");
    } catch (const InputError& error) {
      fail("{} proves nothing: {}.", input.name(), printable(error.what()));
    }
  }
  return ExitStatus::done;
}

}  // namespace synthctl
