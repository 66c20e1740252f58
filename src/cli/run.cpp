// The command `run`.
#include <algorithm>

#include "certificate/write/certificate_files.hpp"
#include "cli/hosted.hpp"
#include "cli/inputs.hpp"
#include "cli/progress.hpp"
#include "cli/terminal.hpp"
#include "report/render/render.hpp"
#include "run/run.hpp"

namespace synthctl {
namespace {

// The run computes only as much of the report as will be printed or written.
Extent extent_wanted(const Arguments& arguments) {
  if (arguments.out) return arguments.no_figures ? Extent::tables : Extent::figures;
  return arguments.json ? Extent::fields : Extent::summary;
}

}  // namespace

ExitStatus run_command(const Arguments& arguments) {
  if (arguments.certificate && !arguments.out) fail("--certificate writes a file, so it needs --out DIR.");
  if (arguments.charts && !arguments.out) fail("--charts writes a file, so it needs --out DIR.");
  Progress progress(arguments);
  const Workers& workers = progress.workers();
  Inputs inputs = read_inputs(arguments);
  const OutputFolder folder(arguments.out.value_or(""), inputs.files);
  if (arguments.out) folder.check_writable();
  const Extent extent = extent_wanted(arguments);
  Result result = run_spec(std::move(inputs.spec), inputs.panel, workers, {.extent = extent});

  OutputFiles files;
  if (arguments.certificate) {
    for (auto& [name, text] : certificate_files(result.design, result.estimate, workers, result.warnings)) {
      files.push_back({.name = std::move(name), .content = std::move(text)});
    }
  }
  workers.announce("writing");
  const Report report = result.report(extent);

  // The files are written before anything is printed, as a closed pipe would end the command.
  Warnings file_warnings;
  if (arguments.out) {
    std::ranges::move(to_files(report, {.charts = arguments.charts, .for_host = is_hosted()}),
                      std::back_inserter(files));
    file_warnings = folder.write(files);
  }
  if (const auto& figures = result.spec().figures;
      extent == Extent::figures && figures && figures->own(kComparisonFigure) != FigureSettings{}) {
    warn(file_warnings, WarningCode::figure_setting,
         "\"figures.comparison\" is not used, because only `synthctl batch` draws that figure.");
  }
  progress.end();
  print_warnings(report.warnings);
  print_warnings(file_warnings);
  if (arguments.json) {
    write_json(report.fields, report.long_lists, print_output);
  } else if (!arguments.quiet) {
    print_output(to_plain_text(report.document));
  }
  if (!arguments.require_optimal || result.is_proved()) return ExitStatus::done;
  print_message("error", "a search ended without a proof of the optimum, and --require-optimal was given.");
  return ExitStatus::not_optimal;
}

}  // namespace synthctl
