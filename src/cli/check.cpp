#include "cli/inputs.hpp"
#include "cli/terminal.hpp"
#include "design/study.hpp"
#include "output/prose/narrative.hpp"
#include "output/prose/render.hpp"
#include "spec/spec_json.hpp"

namespace synthctl {

ExitStatus check_command(const Arguments& arguments) {
  Inputs inputs = read_inputs(arguments);
  Warnings warnings;
  const Design design = bind_spec(std::move(inputs.spec), inputs.panel, warnings);
  for (const TreatedUnit& treated : design.treated) merge_warnings(warnings, make_study(design, treated).warnings);
  print_warnings(warnings);
  if (arguments.json) {
    print_output(spec_text(*design.spec));
  } else if (!arguments.quiet) {
    print_output(to_plain_text(describe_design(design)));
  }
  return ExitStatus::done;
}

}  // namespace synthctl
