// The commands `batch` and `merge`.
#include <algorithm>
#include <map>

#include "base/limits.hpp"
#include "batch/batch_run.hpp"
#include "batch/shards.hpp"
#include "cli/hosted.hpp"
#include "cli/progress.hpp"
#include "cli/terminal.hpp"

namespace synthctl {
namespace {

// Prints each distinct message once, after the names of the specs that it concerns.
template <class Messages>
void print_grouped(const char* kind, const Comparison& rows, Messages messages_of) {
  Names order;
  std::map<std::string, Names> specs;
  for (const ComparisonRow& row : rows) {
    for (const std::string& message : messages_of(row)) {
      if (!specs.contains(message)) order.push_back(message);
      specs[message].push_back(row.name);
    }
  }
  for (Index i = 0; i < std::min(order.size(), limits::kFaultsShown); ++i) {
    print_message(kind, listing(specs[order[i]], 4) + ": " + order[i]);
  }
  if (order.size() > limits::kFaultsShown) {
    print_message(kind, fmt::format("and {} more; see comparison.json and each spec's result.json.",
                                    order.size() - limits::kFaultsShown));
  }
}

// A host gets each distinct warning once, with its code.
void send_batch_warnings(const Comparison& rows) {
  Warnings distinct;
  std::map<std::string, Names> specs;
  for (const ComparisonRow& row : rows) {
    for (const Warning& warning : row.warnings) {
      if (!specs.contains(warning.message) && distinct.size() < limits::kFaultsShown) distinct.push_back(warning);
      specs[warning.message].push_back(row.name);
    }
  }
  for (Warning& warning : distinct) {
    warning.message = listing(specs[warning.message], 4) + ": " + warning.message;
    send_warning(warning);
  }
  if (specs.size() > distinct.size()) {
    send_event("warning", fmt::format("and {} more; see each spec's own warnings.", specs.size() - distinct.size()));
  }
}

void print_batch_warnings(const Comparison& rows) {
  if (is_hosted()) return send_batch_warnings(rows);
  print_grouped("warning", rows, [](const ComparisonRow& row) {
    Names messages;
    for (const auto& [code, message, doubt] : row.warnings)
      messages.push_back(fmt::format("{} [{}]", message, code_name(code)));
    return messages;
  });
}

// Prints the batch's warnings, errors and table, and returns the exit status of its worst spec.
ExitStatus report_batch(const Comparison& rows, const Arguments& arguments) {
  print_batch_warnings(rows);
  print_grouped(is_hosted() ? "spec_failed" : "error", rows,
                [](const ComparisonRow& row) { return row.error.empty() ? Names{} : Names{row.error}; });
  if (arguments.json) {
    print_output(comparison_json(rows));
  } else if (!arguments.quiet) {
    print_output(comparison_text(rows));
  }
  if (std::ranges::any_of(rows, [](const ComparisonRow& row) { return !row.error.empty() && !row.bad_input; })) {
    return ExitStatus::failure;
  }
  if (std::ranges::any_of(rows, &ComparisonRow::bad_input)) return ExitStatus::bad_input;
  return arguments.require_optimal && !std::ranges::all_of(rows, &ComparisonRow::proved) ? ExitStatus::not_optimal
                                                                                         : ExitStatus::done;
}

}  // namespace

ExitStatus batch_command(const Arguments& arguments) {
  const std::string& folder = arguments.out.value();
  const auto shard = arguments.shard ? std::optional(Shard::parse(*arguments.shard)) : std::nullopt;
  OutputFolder(folder).check_writable();
  std::vector<BatchEntry> entries = plan_batch(arguments.paths, arguments.overrides, arguments.grids);
  for (BatchEntry& entry : entries) {
    if (is_hosted() && entry.document) wrap_single_values(*entry.document);
  }
  find_earlier_folders(entries, folder);
  const std::string plan = shard ? plan_fingerprint(entries) + (arguments.certificate ? "+certificate" : "") : "";
  if (shard) entries = shard->select(std::move(entries));

  Progress progress(arguments);
  const ExtraFiles extras{.charts = arguments.charts, .for_host = is_hosted()};
  BatchOutcome outcome = run_batch(entries, {.folder = folder,
                                             .extent = arguments.no_figures ? Extent::tables : Extent::figures,
                                             .extras = extras,
                                             .certificate = arguments.certificate,
                                             .resume = arguments.resume,
                                             .is_shard = shard.has_value(),
                                             .workers = progress.workers()});
  progress.end();
  for (ComparisonRow& row : outcome.rows) {
    if (is_hosted()) row.error = in_callers_terms(row.error);
  }
  print_warnings(outcome.file_warnings);
  if (shard) {
    print_warnings(write_shard(outcome.rows, *shard, plan, !arguments.no_figures, folder));
  } else {
    print_warnings(write_comparison(outcome.rows, folder, !arguments.no_figures, outcome.inputs, extras));
  }
  if (outcome.skipped > 0 && !arguments.quiet) {
    print_message("note", fmt::format("skipped {} with unchanged inputs.", counted(outcome.skipped, "finished spec")));
  }
  return report_batch(outcome.rows, arguments);
}

ExitStatus merge_command(const Arguments& arguments) {
  const MergedShards merged = merge_shards(arguments.paths.front());
  print_warnings(write_comparison(merged.rows, arguments.paths.front(), merged.with_figure, {}));
  return report_batch(merged.rows, arguments);
}

}  // namespace synthctl
