// The command `init`, which prints a starter spec for a data file.
#include <filesystem>
#include <nlohmann/json.hpp>
#include <utility>

#include "cli/progress.hpp"
#include "cli/starter_spec.hpp"
#include "cli/terminal.hpp"
#include "formats/readers.hpp"
#include "panel/number.hpp"
#include "spec/spec_json.hpp"
#include "system/files.hpp"

namespace synthctl {
namespace {

namespace fs = std::filesystem;

// A spec's `data` is relative to the spec file, which is the file that standard output goes into. If standard output
// is not a file, the spec's place is unknown, and the path is made absolute.
std::string path_from_spec(const std::string& data) {
  if (data == "-") return data;
  std::error_code error;
  const auto spec = standard_output_file();
  const fs::path relative = spec ? fs::relative(as_path(data), spec->parent_path(), error) : fs::path();
  return as_text(relative.empty() ? fs::absolute(as_path(data)).lexically_normal() : relative);
}

// Which columns bear on the outcome is for the user to judge, so the spec only lists the candidates in a comment.
std::string predictors_comment(const Starter& starter) {
  if (starter.predictors.empty()) return "";
  constexpr Index kMostOffered = 40;
  const auto quoted = [](const std::string& name) { return Json(printable(name)).dump(); };
  std::string comment =
      "  // To match predictors, set \"method\" to \"standard\" and keep those that bear on the outcome:\n";
  std::string line = "  // \"predictors\": [" + quoted(starter.spec.outcome.front().variable);
  for (Index k = 0; k < std::min(starter.predictors.size(), kMostOffered); ++k) {
    line += ",";
    if (line.size() + starter.predictors[k].size() > 96) comment += std::exchange(line, "  //  ") + "\n";
    line += " " + quoted(starter.predictors[k]);
  }
  const Index more = starter.predictors.size() - std::min(starter.predictors.size(), kMostOffered);
  return comment + line + "],\n" + (more == 0 ? "" : fmt::format("  // and {} more.\n", more));
}

}  // namespace

ExitStatus init_command(const Arguments& arguments) {
  SpecDocument document = SpecDocument::from_text("{}", "--set", "");
  arguments.overrides.apply(document);
  Spec spec = parse_partial_spec(document);
  spec.source = "the starter spec";
  spec.data = path_from_spec(arguments.paths.front());
  if (arguments.unit) spec.unit = {*arguments.unit};
  if (arguments.time) spec.time = {*arguments.time};
  if (arguments.outcome) spec.outcome = {{*arguments.outcome}};
  if (arguments.treated) spec.treated = {*arguments.treated};
  if (arguments.start) {
    spec.treatment_start.emplace().common = {
        TimeText{*arguments.start, exact_text(parse_plain(*arguments.start).value_or(0)) == *arguments.start}};
  }

  if (spec.method != all_methods().front() || !spec.predictors.empty()) {
    fail("init starts from the method outcome-only. Edit the method and the predictors in the spec that it prints.");
  }

  const std::string& path = arguments.paths.front();
  std::error_code error;
  const auto piped = fs::is_regular_file(as_path(path), error)
                         ? std::nullopt
                         : std::optional(open_data(path).read_all());  // a pipe can be read only once
  Progress progress(arguments);
  const Starter starter = starter_spec(std::move(spec), [&](const PanelRequest& request) {
    return read_panel(
        piped ? Input::from_memory(path == "-" ? "standard input" : printable(path), *piped) : open_data(path),
        request);
  });
  progress.end();
  std::string text = brief_spec_text(starter.spec);
  text.insert(text.find("\n  \"method\"") + 1, predictors_comment(starter));
  print_output(text);
  for (const std::string& hint : starter.hints) print_message("note", hint);
  return ExitStatus::done;
}

}  // namespace synthctl
