// Implements the public library that include/synthctl/synthctl.hpp declares.
#include "synthctl/synthctl.hpp"

#include <algorithm>
#include <future>

#include "batch/data_file.hpp"
#include "batch/shared_panels.hpp"
#include "fit/averages.hpp"
#include "formats/readers.hpp"
#include "report/render/render.hpp"
#include "run/run.hpp"
#include "spec/spec_json.hpp"

namespace synthctl {
namespace {

Names messages_of(const Warnings& warnings) {
  Names messages;
  for (const Warning& warning : warnings) messages.push_back(warning.message);
  return messages;
}

}  // namespace

struct Specification::State {
  State(SpecDocument document, const Names& overrides) {
    SpecOverrides{.data = {}, .assignments = overrides, .analyses = {}}.apply(document);
    spec = parse_spec(document);
    files = document.files();
    files.push_back(spec.data_path);
  }
  Spec spec;
  Names files;  // the spec and data files, which `write` must not replace
};

// The bytes are kept because the panel depends on the variables that are read: a spec that uses fewer may have fewer
// periods, units or warnings. Such a spec has the bytes parsed again.
struct Dataset::State {
  State(std::string own_path, std::string bytes, const Spec& spec)
      : path(std::move(own_path)),
        file(std::move(bytes)),
        request(spec.panel_request()),
        panel(std::make_shared<const Panel>(file.read(path, request))) {}

  [[nodiscard]] std::shared_ptr<const Panel> panel_for(const PanelRequest& wanted) const {
    PanelRequest with_same_units = wanted;
    with_same_units.known_units = request.known_units;
    if (with_same_units == request && suits_known_units(*panel, request.known_units, wanted.known_units)) return panel;
    return std::make_shared<const Panel>(file.read(path, wanted));
  }

  std::string path;  // for messages
  DataFile file;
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
  return Dataset(std::make_shared<const State>(spec.data_path, open_data(spec.data_path).read_all(), spec));
}

Dataset Dataset::from_bytes(const Specification& specification, std::string bytes) {
  return Dataset(std::make_shared<const State>("the data", std::move(bytes), specification.state_->spec));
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
  const std::shared_ptr<const Panel> panel = data.state_->panel_for(wanted);
  // GLPK keeps its state for each thread. Running on a new thread leaves the caller's own use of GLPK undisturbed.
  Result result = std::async(std::launch::async, [&] { return run_spec(spec, panel, {.threads = threads}); }).get();
  return Results(std::make_shared<const Results::State>(
      Results::State{.result = std::move(result), .inputs = specification.state_->files}));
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

Names Results::warnings() const { return messages_of(state_->result.warnings); }

std::string Results::summary() const { return to_plain_text(state_->result.report(Extent::summary).document); }

std::string Results::json() const { return state_->result.report(Extent::fields).json_text(); }

Names Results::write(const std::string& folder) const {
  const OutputFolder target(folder, state_->inputs);
  target.check_writable();
  const Report report = state_->result.report(Extent::figures);
  return messages_of(target.write(to_files(report)));
}

}  // namespace synthctl
