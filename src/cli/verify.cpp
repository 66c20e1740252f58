#include "checker/verify.hpp"

#include <nlohmann/json.hpp>

#include "base/input.hpp"
#include "base/limits.hpp"
#include "cli/terminal.hpp"

namespace synthctl {

ExitStatus verify_command(const Arguments& arguments) {
  for (const std::string& path : arguments.paths) {
    Input input = Input::open(path, "certificate", limits::kCertificateBytes);
    const Json certificate = parse_json(input.read_all(), input.name());
    try {
      print_output((arguments.paths.size() > 1 ? printable(path) + ": " : "") + checker::verify(certificate) + "\n");
    } catch (const InputError& error) {
      fail("{} proves nothing: {}.", input.name(), printable(error.what()));
    }
  }
  return ExitStatus::done;
}

}  // namespace synthctl
