// Declares the commands and their options, and turns errors into messages and exit statuses.
#include <algorithm>
#include <functional>
#include <sstream>

#include <CLI/CLI.hpp>

#include "cli/hosted.hpp"
#include "cli/terminal.hpp"
#include "spec/catalogue.hpp"

namespace synthctl {
namespace {

constexpr const char* kExamples = R"(Examples:
  synthctl init panel.csv --outcome gdp --treated Finland --start 1991 > study.json
  synthctl run study.json --with placebo --out results
  synthctl batch study.json --grid method=standard,sdid --out comparison

Exit status: 0 done; 2 bad usage, spec or data; 3 no proof under --require-optimal; 1 anything else.
`synthctl COMMAND --help` lists a command's options.)";

std::size_t parse_threads(const std::string& text) {
  const bool digits = !text.empty() && text.size() <= 4 && std::ranges::all_of(text, is_digit);
  const std::size_t threads = digits ? std::stoul(text) : 0;
  if (threads == 0) fail("--threads must be a whole number from 1 to 9999, not {}.", in_quotes(text));
  return threads;
}

class CommandLine {
 public:
  CommandLine() {
    app_.allow_windows_style_options(false);  // or Windows would take /data/study.json for an option
    app_.set_version_flag("--version", "synthctl " SYNTHCTL_VERSION, "Print the version");
    app_.require_subcommand(0, 1);
    add_run();
    add_batch();
    add_merge();
    add_check();
    add_init();
    add_verify();
    add_command("schema", "Print the JSON Schema of a spec", schema_command, "synthctl schema > synthctl.schema.json");
    add_copy();
    app_.footer(kExamples);
  }

  ExitStatus run(const Names& words) {
    if (words.size() > 1 && words[1][0] != '-' && words[1] != "copy" && !find_name(names_, words[1])) {
      fail("there is no command {}.{}", in_quotes(words[1]), suggestion(words[1], names_));
    }
    try {
      app_.parse(Names(words.rbegin(), words.rend() - (words.empty() ? 0 : 1)));
    } catch (const CLI::Success& request) {
      std::ostringstream text;
      app_.exit(request, text, text);
      print_output(text.str());
      return ExitStatus::done;
    } catch (const CLI::ExtrasError&) {
      const auto chosen = app_.get_subcommands();
      fail("did not expect {}. Keys of the spec go as --set KEY=VALUE.\nSee `synthctl {}--help`.",
           join(app_.remaining(true), " "), chosen.empty() ? "" : chosen.front()->get_name() + " ");
    } catch (const CLI::ParseError& error) {
      const auto chosen = app_.get_subcommands();
      fail("{}\nSee `synthctl {}--help`.", error.what(), chosen.empty() ? "" : chosen.front()->get_name() + " ");
    }
    if (command_ == nullptr) fail("name a command.\n\n{}", app_.help());
    return command_(arguments_);
  }

 private:
  using Command = ExitStatus (*)(const Arguments&);

  CLI::App& add_command(const char* name, const char* purpose, Command command, const char* example) {
    names_.emplace_back(name);
    return *app_.add_subcommand(name, purpose)
                ->footer(fmt::format("Example:\n  {}", example))
                ->callback([this, command] { command_ = command; });
  }

  void add_path(CLI::App& command, const char* name, const char* meaning) {
    command
        .add_option_function<std::string>(
            name, [this](const std::string& path) { arguments_.paths = {path}; }, meaning)
        ->required()
        ->type_name("");
  }

  static CLI::Option* add_text(CLI::App& command, const char* name, const char* placeholder,
                               std::optional<std::string>& target, const char* meaning) {
    return command
        .add_option_function<std::string>(
            name, [&target](const std::string& text) { target = text; }, meaning)
        ->type_name(placeholder);
  }

  // Adds an option that may be repeated, and takes exactly one value each time. With CLI11's own lists, the spec that
  // follows would be taken for a second value, and "[a,b]" would be split.
  static void add_repeated(CLI::App& command, const char* name, const char* placeholder,
                           const std::function<void(const std::string&)>& take, const std::string& meaning) {
    command.add_option_function<std::string>(name, take, meaning)->trigger_on_parse()->type_name(placeholder);
  }

  void add_set(CLI::App& command) {
    add_repeated(
        command, "--set", "KEY=VALUE",
        [this](const std::string& text) { arguments_.overrides.assignments.push_back(text); },
        "Override a spec key (dots go down; VALUE is JSON, else a string). Repeatable");
  }

  void add_data(CLI::App& command) {
    add_text(command, "--data", "FILE", arguments_.overrides.data, "Override the spec's data; - is standard input");
  }

  void add_spec_options(CLI::App& command) {
    add_data(command);
    add_set(command);
    const auto add_analyses = [this](const std::string& names) {
      for (const std::string& name : split(names, ',')) arguments_.overrides.analyses.emplace_back(trim(name));
    };
    Names known;
    for (const AnalysisInfo* analysis : all_analyses()) known.emplace_back(analysis->name);
    add_repeated(command, "--with", "A,B", add_analyses, "Add analyses: " + join(known, ", "));
  }

  void add_printing(CLI::App& command, const char* json_meaning) {
    command.add_flag("--json", arguments_.json, json_meaning);
    command.add_flag("--quiet", arguments_.quiet, "No summary or progress");
  }

  void add_proof_flag(CLI::App& command) {
    command.add_flag("--require-optimal", arguments_.require_optimal, "Exit 3 if a search ended without proof");
  }

  void add_running(CLI::App& command) {
    command
        .add_option_function<std::string>(
            "--threads", [this](const std::string& text) { arguments_.threads = parse_threads(text); },
            "Default: all cores. Never changes a result")
        ->type_name("N");
    CLI::Option* no_figures =
        command.add_flag("--no-figures", arguments_.no_figures, "Write only JSON and CSV: no figures, report or LaTeX");
    command.add_flag("--charts", arguments_.charts, "Also write the figures as data, in charts.json")
        ->excludes(no_figures)
        ->option_text(" ");
    no_figures->option_text(" ");  // CLI11 would spend a line of the help on each side of the exclusion
    add_proof_flag(command);
  }

  void add_run() {
    CLI::App& command =
        add_command("run", "Estimate one spec, run its analyses, and print a summary", run_command,
                    "synthctl run study.json --with placebo,leave_one_out --set method=sdid --out results");
    add_path(command, "SPEC", "A JSON spec");
    add_spec_options(command);
    add_text(command, "--out", "DIR", arguments_.out, "Write the result files there. Without it nothing is written");
    command.add_flag("--certificate", arguments_.certificate, "With --out: also write a proof for `synthctl verify`");
    add_printing(command, "Print result.json in place of the summary");
    add_running(command);
  }

  void add_batch() {
    CLI::App& command =
        add_command("batch", "Run many specs, or a grid over one, and compare them", batch_command,
                    "synthctl batch study.json --grid optional_predictors=trade,schooling --out comparison");
    command.add_option("SPEC", arguments_.paths, "JSON specs")->required()->type_name("");
    add_spec_options(command);
    add_text(command, "--out", "DIR", arguments_.out, "Write one folder per spec there, and the comparison")
        ->required();
    add_repeated(
        command, "--grid", "KEY=A,B", [this](const std::string& text) { arguments_.grids.push_back(text); },
        "Run with each alternative for a key (or a JSON list). Repeatable");
    command.add_flag("--certificate", arguments_.certificate, "Also write each spec's proof");
    command.add_flag("--resume", arguments_.resume, "Skip finished specs whose inputs are unchanged");
    add_text(command, "--shard", "I/N", arguments_.shard, "Run only the I-th of N shares, from 1; then use merge");
    add_printing(command, "Print comparison.json in place of the table");
    add_running(command);
  }

  void add_merge() {
    CLI::App& command = add_command("merge", "Join the tables of a batch's shards into its comparison", merge_command,
                                    "synthctl merge comparison");
    add_path(command, "DIR", "The shards' --out folder");
    add_printing(command, "Print comparison.json in place of the table");
    add_proof_flag(command);
  }

  // Only the packages for R and Python use this command, so an empty group keeps it out of the help.
  void add_copy() {
    CLI::App& command = *app_.add_subcommand("copy", "Copy a folder of results")->group("")->callback([this] {
      command_ = copy_command;
    });
    add_path(command, "DIR", "A folder that a run wrote");
    add_text(command, "--out", "DIR", arguments_.out, "Write its files there")->required();
  }

  void add_check() {
    CLI::App& command = add_command("check", "Validate a spec and its data, and show what would be estimated",
                                    check_command, "synthctl check study.json");
    add_path(command, "SPEC", "A JSON spec");
    add_spec_options(command);
    add_printing(command, "Print the resolved spec");
  }

  void add_init() {
    CLI::App& command =
        add_command("init", "Look at a data file and print a starter spec", init_command,
                    "synthctl init panel.csv --outcome gdp --treated Finland --start 1991 > study.json");
    add_path(command, "DATA", "A CSV, Excel, Stata, SPSS or SAS file; it may be packed");
    add_text(command, "--outcome", "COLUMN", arguments_.outcome, "The outcome");
    add_text(command, "--treated", "UNIT", arguments_.treated, "The treated unit");
    add_text(command, "--start,--treatment-start", "PERIOD", arguments_.start, "The first treated period");
    add_text(command, "--unit", "COLUMN", arguments_.unit, "The column of units. Default: guessed");
    add_text(command, "--time", "COLUMN", arguments_.time, "The column of periods. Default: guessed");
    add_set(command);
  }

  void add_verify() {
    CLI::App& command = add_command("verify", "Check a certificate of optimality in exact arithmetic", verify_command,
                                    "synthctl verify results/certificate.json --spec study.json");
    command.add_option("FILE", arguments_.paths, "Certificates, from `synthctl run --certificate`")
        ->required()
        ->type_name("");
    add_text(command, "--spec", "SPEC", arguments_.spec, "Also check that they are about this spec and its data");
    add_data(command);
    add_set(command);
  }

  CLI::App app_{"The synthetic control method, with a proved optimum.", "synthctl"};
  Names names_;
  Arguments arguments_;
  Command command_ = nullptr;
};

}  // namespace

ExitStatus dispatch(const Names& words) {
  try {
    if (words.size() < 3 || words[1] != "--hosted") return CommandLine().run(words);
    start_hosting(words[2]);
    Names others = words;
    others.erase(others.begin() + 1, others.begin() + 3);
    return CommandLine().run(others);
  } catch (const InputError& error) {
    print_message("error", error.what());
    return ExitStatus::bad_input;
  } catch (const ClosedPipe&) {
    return ExitStatus::failure;
  } catch (const std::bad_alloc&) {
    print_message("error", "out of memory. Use fewer donors, analyses or --threads.");
  } catch (const std::exception& error) {
    print_message("error", error.what());
  }
  return ExitStatus::failure;
}

}  // namespace synthctl
