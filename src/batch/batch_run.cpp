#include "batch/batch_run.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>
#include <set>

#include "batch/panel_cache.hpp"
#include "batch/write_queue.hpp"
#include "certificate/write/certificate_files.hpp"
#include "run/run.hpp"
#include "spec/spec_json.hpp"

namespace synthctl {
namespace {

// One spec on its way through the batch.
struct Job {
  ComparisonRow row;
  std::optional<Spec> spec{};  // absent if it could not be parsed
  Names inputs{};              // its spec and data files
  Index number_in_cache = 0;
  bool was_skipped = false;
  Warnings file_warnings{};
};

// Whatever goes wrong in `action` becomes the row's error, so that the other specs go on.
template <class Action>
void record_failure(ComparisonRow& row, Action action) {
  const auto set_error = [&](const char* message, bool bad_input) {
    row = {.name = row.name, .choices = row.choices, .error = message, .bad_input = bad_input};
  };
  try {
    action();
  } catch (const InputError& error) {
    set_error(error.what(), true);
  } catch (const std::bad_alloc&) {
    set_error("out of memory. Use fewer donors, analyses or --threads.", false);
  } catch (const std::exception& error) {
    set_error(error.what(), false);
  }
}

// A hash of all that the spec's files depend on. It is taken of the data's values and not of the file's date, so that a
// touched file does not count as changed, nor a changed file with its old date as the same.
std::string inputs_fingerprint(const SpecDocument& document, const Spec& spec, const Panel& panel,
                               const BatchOptions& options) {
  std::uint64_t hash = hash_bytes(
      fmt::format("{} {} {}", SYNTHCTL_VERSION, options.extent == Extent::figures ? 1 : 0, to_text(document.json())));
  if (options.certificate) hash = hash_bytes("certificate", hash);
  PanelRequest request = spec.panel_request();
  std::ranges::move(request.attributes, std::back_inserter(request.variables));
  for (const std::string& variable : request.variables) {
    hash = hash_bytes(fmt::format("{:016x}", panel.fingerprint(variable)), hash);
  }
  return fmt::format("{:016x}", hash);
}

bool has_extra_files(const OutputFolder& folder, ExtraFiles extras) {
  return (!extras.charts || folder.read("charts.json")) && (!extras.for_host || folder.read(".host-summary"));
}

// If the folder holds a complete result of the same inputs, fills in the row from it and returns true.
bool reuse_finished_result(const OutputFolder& folder, ComparisonRow& row) {
  auto finished = read_stamp(folder);
  if (!finished || finished->inputs != row.inputs || !folder.is_complete()) return false;
  finished->name = row.name;
  finished->choices = row.choices;
  row = std::move(*finished);
  return true;
}

// A report, with the result that it refers to.
struct ReportedResult {
  ReportedResult(Result computed, Extent extent) : result(std::move(computed)), report(result.report(extent)) {}

  Result result;
  Report report;
};

// Returns the files that are to be written, or nothing if the spec is skipped.
std::optional<WriteQueue::Entry> run_job(Job& job, const SpecDocument& document, PanelCache& panels,
                                         const BatchOptions& options, const Workers& workers) {
  const auto panel = panels.take(job.number_in_cache);
  const OutputFolder folder(options.folder + "/" + job.row.name, job.inputs);
  const std::string data_path = job.spec->data_path;
  job.row.inputs = inputs_fingerprint(document, *job.spec, *panel, options);
  job.was_skipped = options.resume && has_extra_files(folder, options.extras) && reuse_finished_result(folder, job.row);
  std::optional<WriteQueue::Entry> entry;
  if (!job.was_skipped) {
    Result result = run_spec(std::move(*job.spec), panel, workers, {.extent = options.extent, .is_compared = true});
    OutputFiles files;
    if (options.certificate) {
      for (auto& [name, text] : certificate_files(result.design, result.estimate, workers, result.warnings))
        files.push_back({.name = std::move(name), .content = std::move(text)});
    }
    const auto done = std::make_shared<const ReportedResult>(std::move(result), options.extent);
    job.row.fill_in(done->result, done->report);
    std::ranges::move(to_files(done->report, options.extras), std::back_inserter(files));
    files.insert(files.end() - 1, {.name = kStampFile, .content = to_text(row_to_json(job.row))});
    // A write that fails leaves the earlier files whole, as it does in a single run.
    const auto record_end = [&job](FolderWrite& write) {
      job.file_warnings = std::move(write.warnings);
      if (write.error) record_failure(job.row, [&] { std::rethrow_exception(write.error); });
    };
    entry = {.write = {.folder = folder, .files = std::move(files)}, .source = done, .when_done = record_end};
  }
  // This comes after the stamp, which must hold no path.
  if (const auto checksum = panels.data_checksum(job.number_in_cache)) {
    job.row.data_checksums = {{printable(data_path), fmt::format("{}:{:08x}", checksum->size, checksum->crc)}};
  }
  return entry;
}

// The results that an earlier batch wrote for a spec that now fails would pass for current ones.
void remove_stale_results(Job& job, const BatchEntry& entry, const std::string& batch_folder) {
  Names names = entry.earlier_folders;
  names.push_back(job.row.name);
  for (const std::string& name : names) {
    try {
      merge_warnings(job.file_warnings, OutputFolder(batch_folder + "/" + name, job.inputs).clear());
    } catch (const std::runtime_error& error) {
      job.row.error += fmt::format("\nThe folder {} still holds an earlier result: {}", name, error.what());
      job.row.bad_input = false;
    }
  }
}

}  // namespace

BatchOutcome run_batch(const std::vector<BatchEntry>& entries, const BatchOptions& options) {
  std::vector<Job> jobs = parallel_map({.threads = options.workers.threads}, "", entries.size(), [&](Index i) {
    Job job{.row = entries[i].row};
    if (!entries[i].document) return job;
    job.inputs = entries[i].document->files();
    record_failure(job.row, [&] { job.spec = parse_spec(*entries[i].document); });
    if (job.spec) job.inputs.push_back(job.spec->data_path);
    return job;
  });
  PanelCache panels;
  std::set<std::string> inputs;
  for (Job& job : jobs) {
    inputs.insert(job.inputs.begin(), job.inputs.end());
    if (job.spec) job.number_in_cache = panels.request(*job.spec);
  }
  panels.read_files(options.workers, options.is_shard);

  // With many specs, each thread runs specs of its own. With few, each spec in turn uses all threads for its refits.
  const bool many = jobs.size() >= 4 * options.workers.threads;
  const Workers outer{.threads = many ? options.workers.threads : 1, .progress = options.workers.progress};
  const Workers inner{.threads = many ? 1 : options.workers.threads,
                      .progress = jobs.size() == 1 ? options.workers.progress : nullptr};
  WriteQueue queue(options.folder, outer.threads);
  parallel_for(outer, "specs", jobs.size(), [&](Index i) {
    Job& job = jobs[i];
    const auto start = WriteQueue::Clock::now();
    std::optional<WriteQueue::Entry> files;
    if (job.spec) record_failure(job.row, [&] { files = run_job(job, *entries[i].document, panels, options, inner); });
    if (!job.row.error.empty()) remove_stale_results(job, entries[i], options.folder);
    if (files) queue.add(std::move(*files), WriteQueue::Clock::now() - start);
  });
  queue.finish();

  BatchOutcome outcome{.inputs = {inputs.begin(), inputs.end()}};
  for (Job& job : jobs) {
    job.row.spec_file = entries[outcome.rows.size()].spec_file;
    job.row.full_name = entries[outcome.rows.size()].full_name;
    outcome.rows.push_back(std::move(job.row));
    outcome.skipped += job.was_skipped ? 1 : 0;
    std::ranges::move(job.file_warnings, std::back_inserter(outcome.file_warnings));
  }
  return outcome;
}

}  // namespace synthctl
