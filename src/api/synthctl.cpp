#include "synthctl/synthctl.hpp"

#include <algorithm>
#include <future>

#include "fit/averages.hpp"
#include "formats/readers.hpp"
#include "report/render/render.hpp"
#include "run/run.hpp"
#include "spec/spec_json.hpp"

namespace synthctl {

struct Specification::State {
  State(SpecDocument document, const Names& overrides) {
    SpecOverrides{{}, overrides, {}}.apply(document);
    spec = parse_spec(document);
    files = document.files();
    files.push_back(spec.data_path);
  }
  Spec spec;
  Names files;
};

struct Dataset::State {
  State(Input input, const Spec& spec)
      : request(spec.panel_request()), panel(std::make_shared<const Panel>(read_panel(std::move(input), request))) {}
  PanelRequest request;
  std::shared_ptr<const Panel> panel;
};

struct Results::State {
  Result result;
  Names inputs;
};

const char* version() { return SYNTHCTL_VERSION; }

Specification Specification::from_file(const std::string& path, const Names& overrides) {
  return Specification(std::make_shared<const State>(SpecDocument::from_file(path), overrides));
}

Specification Specification::from_json(const std::string& text, const Names& overrides) {
  return Specification(std::make_shared<const State>(SpecDocument::from_text(text, "the spec", ""), overrides));
}

Dataset Dataset::read(const Specification& specification) {
  const Spec& spec = specification.state_->spec;
  return Dataset(std::make_shared<const State>(open_data(spec.data_path), spec));
}

Dataset Dataset::from_bytes(const Specification& specification, std::string bytes) {
  return Dataset(
      std::make_shared<const State>(Input::from_memory("the data", std::move(bytes)), specification.state_->spec));
}

Results run(const Specification& specification, const Dataset& data, std::size_t threads) {
  const Spec& spec = specification.state_->spec;
  const PanelRequest wanted = spec.panel_request();
  const PanelRequest& read = data.state_->request;
  const auto was_read = [&](const std::string& name) { return find_name(read.variables, name).has_value(); };
  const auto was_kept = [&](const std::string& name) { return std::ranges::count(read.attributes, name) > 0; };
  if (!wanted.reads_like(read) || !std::ranges::all_of(wanted.variables, was_read) ||
      !std::ranges::all_of(wanted.attributes, was_kept)) {
    fail("the data were read for a spec with other columns or rows. Read them again for this one.");
  }
  // GLPK keeps its state by thread, so on a thread of our own nothing can touch the caller's.
  Result result = std::async(std::launch::async, [&] { return run_spec(spec, data.state_->panel, {threads}); }).get();
  return Results(
      std::make_shared<const Results::State>(Results::State{std::move(result), specification.state_->files}));
}

std::vector<std::pair<std::string, double>> Results::donor_weights() const {
  std::vector<std::pair<std::string, double>> weights;
  for (const auto& [unit, weight] : mean_donor_weights(state_->result.estimate)) {
    weights.emplace_back(state_->result.design.unit_name(unit), weight);
  }
  return weights;
}

double Results::average_effect() const { return state_->result.estimate.effects().average_effect; }

std::optional<double> Results::p_value() const { return state_->result.highlights.measure("p_value"); }

bool Results::is_proved() const { return state_->result.is_proved(); }

Names Results::warnings() const {
  Names messages;
  for (const Warning& warning : state_->result.warnings) messages.push_back(warning.message);
  return messages;
}

std::string Results::summary() const { return to_plain_text(state_->result.report(Extent::summary).document); }

std::string Results::json() const { return state_->result.report(Extent::fields).json_text(); }

void Results::write(const std::string& folder) const {
  const OutputFolder target(folder, state_->inputs);
  target.check_writable();
  const Report report = state_->result.report(Extent::figures);
  target.write(to_files(report));
}

}  // namespace synthctl
