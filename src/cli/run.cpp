#include "cli/inputs.hpp"

#include <algorithm>
#include "cli/terminal.hpp"
#include "output/prose/narrative.hpp"
#include "output/prose/render.hpp"
#include "output/result_files.hpp"
#include "output/result_json.hpp"
#include "certificate/certificate_files.hpp"

namespace synthctl {

ExitStatus run_command(const Arguments& arguments) {
  if (arguments.certificate && !arguments.out) fail("--certificate writes a file, so it needs --out DIR.");
  Inputs inputs = read_inputs(arguments);
  const OutputFolder folder(arguments.out.value_or(""), inputs.files);
  if (arguments.out) folder.check_writable();
  const Workers workers = make_workers(arguments);
  Result result = run_spec(std::move(inputs.spec), inputs.panel, workers);

  // Files come first, so that a closed pipe cannot lose them.
  OutputFiles files;
  if (arguments.out) {
    if (arguments.certificate) {
      for (auto& [name, text] : certificate_files(result.design, result.estimate, workers, result.warnings)) {
        files.push_back({std::move(name), std::move(text)});
      }
    }
    std::ranges::move(result_files(result, arguments.no_figures ? Extras::none : Extras::figures_and_report), std::back_inserter(files));
    folder.write(files);
  }
  print_warnings(result.warnings);
  if (arguments.json) {
    print_output(files.empty() ? result_json(result) : files.back().content);
  } else if (!arguments.quiet) {
    print_output(to_plain_text(narrate(result, Length::brief)));
  }
  if (!arguments.require_optimal || result.is_proved()) return ExitStatus::done;
  print_message("error", "a search ended without a proof of the optimum, and --require-optimal was given.");
  return ExitStatus::not_optimal;
}

}  // namespace synthctl
