#include <filesystem>

#include "cli/terminal.hpp"
#include "design/starter_spec.hpp"
#include "panel/number.hpp"
#include "panel/readers.hpp"
#include "spec/spec_json.hpp"

namespace synthctl {
namespace {

namespace fs = std::filesystem;

// `data` is relative to the spec file. Where standard output is not a file, nobody knows where that will be.
std::string path_from_spec(const std::string& data) {
  if (data == "-") return data;
  std::error_code error;
  const fs::path spec = fs::read_symlink("/proc/self/fd/1", error);
  const fs::path relative =
      fs::is_regular_file(spec, error) ? fs::relative(data, spec.parent_path(), error) : fs::path();
  return relative.empty() ? fs::absolute(data).lexically_normal() : relative;
}

}  // namespace

ExitStatus init_command(const Arguments& arguments) {
  SpecDocument document = SpecDocument::from_text("{}", "--set", "");
  arguments.overrides.apply(document);
  Spec spec = parse_partial_spec(document);
  spec.source = "the starter spec";
  spec.data = path_from_spec(arguments.paths.front());
  if (arguments.unit) spec.unit = arguments.unit;
  if (arguments.time) spec.time = arguments.time;
  if (arguments.outcome) spec.outcome = {{*arguments.outcome}};
  if (arguments.treated) spec.treated = {*arguments.treated};
  if (arguments.start) {
    spec.treatment_start.emplace().common = {
        TimeText{*arguments.start, exact_text(parse_plain(*arguments.start).value_or(0)) == *arguments.start}};
  }

  if (spec.method != all_methods().front() || !spec.predictors.empty()) {
    fail("init chooses the method and the predictors itself. Edit them in the spec that it prints.");
  }

  PanelRequest request = spec.panel_request();
  request.all_variables = request.guess_keys = true;
  const auto panel = std::make_shared<const Panel>(read_panel(open_data(arguments.paths.front()), request));
  Names hints;
  print_output(brief_spec_text(starter_spec(std::move(spec), panel, hints)));
  for (const std::string& hint : hints) print_message("note", hint);
  return ExitStatus::done;
}

}  // namespace synthctl
