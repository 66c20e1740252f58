// The command `schema`.
#include "cli/terminal.hpp"
#include "spec/spec_json.hpp"

namespace synthctl {

ExitStatus schema_command(const Arguments& /*arguments*/) {
  print_output(schema_text());
  return ExitStatus::done;
}

}  // namespace synthctl
