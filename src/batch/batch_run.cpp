#include "batch/batch_run.hpp"

#include <algorithm>
#include <atomic>
#include <nlohmann/json.hpp>
#include <set>

#include "batch/panel_cache.hpp"
#include "run/run.hpp"
#include "spec/spec_json.hpp"

namespace synthctl {
namespace {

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
void take_fingerprints(const SpecDocument& document, const Spec& spec, const Panel& panel, Extent extent,
                       ComparisonRow& row) {
  const Json& json = document.json();
  std::string reading;
  for (const char* key : {"unit", "time", "read", "where", "combine_rows", "frequency"})
    reading += json.value(key, Json()).dump();
  std::uint64_t hash =
      hash_bytes(fmt::format("{} {} {}", SYNTHCTL_VERSION, extent == Extent::figures ? 1 : 0, to_text(json)));
  PanelRequest request = spec.panel_request();
  std::ranges::move(request.attributes, std::back_inserter(request.variables));
  for (const std::string& variable : request.variables) {
    row.columns.emplace_back(fmt::format("{} of {} {}", in_quotes(variable), printable(spec.data_path), reading),
                             fmt::format("{:016x}", panel.fingerprint(variable)));
    hash = hash_bytes(row.columns.back().second, hash);
  }
  row.inputs = fmt::format("{:016x}", hash);
}

bool take_finished(const OutputFolder& folder, ComparisonRow& row) {
  auto finished = read_stamp(folder);
  if (!finished || finished->inputs != row.inputs) return false;
  finished->name = row.name;
  finished->choices = row.choices;
  finished->columns = row.columns;
  row = std::move(*finished);
  return true;
}

// Returns whether it was skipped.
bool run_job(Job& job, const SpecDocument& document, const PanelCache& panels, const BatchOptions& options,
             const Workers& workers) {
  const auto panel = panels.get(job.ticket);
  Names inputs = document.files();
  inputs.push_back(job.spec->data_path);
  const OutputFolder folder(options.folder + "/" + job.row.name, inputs);
  take_fingerprints(document, *job.spec, *panel, options.extent, job.row);
  if (options.resume && take_finished(folder, job.row)) return true;
  const Result result = run_spec(std::move(*job.spec), panel, workers, {.extent = options.extent, .is_compared = true});
  const Report report = result.report(options.extent);
  job.row.fill_in(result, report);
  OutputFiles files = to_files(report);
  ComparisonRow stamp = job.row;
  stamp.columns.clear();  // they name paths
  files.insert(files.end() - 1, {kStampFile, to_text(row_to_json(stamp))});
  folder.write(files, Durability::on_disk);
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
  const Workers inner{many ? 1 : options.workers.threads, jobs.size() == 1 ? options.workers.progress : nullptr};
  std::atomic<Index> skipped = 0;
  parallel_for(outer, "specs", jobs.size(), [&](Index i) {
    if (jobs[i].spec) {
      catching(jobs[i].row, [&] { skipped += run_job(jobs[i], *entries[i].document, panels, options, inner) ? 1 : 0; });
    }
  });
  BatchOutcome outcome{{}, skipped, {inputs.begin(), inputs.end()}};
  for (Job& job : jobs) outcome.rows.push_back(std::move(job.row));
  return outcome;
}

}  // namespace synthctl
