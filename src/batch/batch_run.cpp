#include "batch/batch_run.hpp"

#include <atomic>
#include <nlohmann/json.hpp>
#include <set>

#include "batch/panel_cache.hpp"
#include "spec/spec_json.hpp"

namespace synthctl {
namespace {

constexpr const char* kStampFile = ".synthctl-stamp";

struct Job {
  ComparisonRow row;
  std::optional<Spec> spec;
  Index ticket = 0;
};

template <class Action>
void catching(ComparisonRow& row, Action action) {
  try {
    action();
  } catch (const InputError& error) {
    row = {row.name, row.choices, error.what(), true};
  } catch (const std::runtime_error& error) {
    row = {row.name, row.choices, error.what(), false};
  }
}

// By content, so that a touched file does not count as changed, nor a changed one with its old date as the same.
std::string inputs_fingerprint(const SpecDocument& document, const Spec& spec, const Panel& panel, Extras extras) {
  const std::string settings =
      fmt::format("{} {} {}", SYNTHCTL_VERSION, static_cast<int>(extras), to_text(document.json()));
  return fmt::format("{:016x}", hash_bytes(settings, panel.fingerprint(spec.panel_request().variables)));
}

bool take_finished(const OutputFolder& folder, const std::string& fingerprint, ComparisonRow& row) {
  const auto text = folder.read_if_complete(kStampFile);
  if (!text) return false;
  try {
    const Json stamp = Json::parse(*text);
    if (stamp.at("inputs") != fingerprint) return false;
    ComparisonRow finished = row_from_json(stamp.at("row"));
    finished.name = row.name;
    finished.choices = row.choices;
    row = std::move(finished);
    return true;
  } catch (const Json::exception&) {
    return false;  // a damaged stamp costs one more run
  }
}

// Returns whether it was skipped.
bool run_job(Job& job, const SpecDocument& document, const PanelCache& panels, const BatchOptions& options,
             const Workers& workers) {
  const auto panel = panels.get(job.ticket);
  Names inputs = document.files();
  inputs.push_back(job.spec->data_path);
  const OutputFolder folder(options.folder + "/" + job.row.name, inputs);
  const std::string fingerprint = inputs_fingerprint(document, *job.spec, *panel, options.extras);
  if (options.resume && take_finished(folder, fingerprint, job.row)) return true;
  const Result result = run_spec(std::move(*job.spec), panel, workers);
  job.row.fill_in(result);
  OutputFiles files = result_files(result, options.extras);
  files.insert(files.end() - 1, {kStampFile, to_text(Json{{"inputs", fingerprint}, {"row", row_to_json(job.row)}})});
  folder.write(files);
  return false;
}

}  // namespace

BatchOutcome run_batch(const std::vector<BatchEntry>& entries, const BatchOptions& options) {
  std::vector<Job> jobs = parallel_map({options.workers.threads}, "", entries.size(), [&](Index i) {
    Job job{entries[i].row, {}};
    if (entries[i].document) catching(job.row, [&] { job.spec = parse_spec(*entries[i].document); });
    return job;
  });
  PanelCache panels;
  std::set<std::string> inputs;
  for (Index i = 0; i < jobs.size(); ++i) {
    if (!jobs[i].spec) continue;
    jobs[i].ticket = panels.request(*jobs[i].spec);
    inputs.insert(entries[i].document->files().begin(), entries[i].document->files().end());
    inputs.insert(jobs[i].spec->data_path);
  }
  panels.read_all();

  // Many specs share out the threads; a few each use them all for their refits.
  const bool many = jobs.size() >= 4 * options.workers.threads;
  const Workers outer{many ? options.workers.threads : 1, options.workers.progress};
  const Workers inner{many ? 1 : options.workers.threads};
  std::atomic<Index> skipped = 0;
  parallel_for(outer, "specs", jobs.size(), [&](Index i) {
    if (jobs[i].spec)
      catching(jobs[i].row, [&] { skipped += run_job(jobs[i], *entries[i].document, panels, options, inner) ? 1 : 0; });
  });
  BatchOutcome outcome{{}, skipped, {inputs.begin(), inputs.end()}};
  for (Job& job : jobs) outcome.rows.push_back(std::move(job.row));
  return outcome;
}

}  // namespace synthctl
