#include "process.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <spawn.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>

namespace synthctl::bench {
namespace {

// A child starts with its parent's peak memory on its account, so this process must stay small and forget its peaks.
void reset_peak_memory() { std::ofstream("/proc/self/clear_refs") << "5"; }

}  // namespace

std::string Cost::time() const {
  return seconds < 1 ? rounded_text(1000 * seconds, 2) + " ms" : rounded_text(seconds, 2) + " s";
}

std::string Cost::memory() const { return fmt::format("{:.0f} MB", megabytes); }

Workbench::Workbench() : folder_(std::filesystem::temp_directory_path() / "synthctl-bench-XXXXXX") {
  if (mkdtemp(folder_.data()) == nullptr) throw std::runtime_error("cannot make a scratch folder");
}

Workbench::~Workbench() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

Cost Workbench::run_once(const Names& arguments, const std::string& program) const {
  Names words = Names{program} + arguments;
  std::vector<char*> pointers;
  for (std::string& word : words) pointers.push_back(word.data());
  pointers.push_back(nullptr);
  const std::string out = path("stdout");
  const std::string errors = path("stderr");
  unlink(out.c_str());
  unlink(errors.c_str());
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_addopen(&actions, STDOUT_FILENO, out.c_str(), O_WRONLY | O_CREAT, 0600);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, errors.c_str(), O_WRONLY | O_CREAT, 0600);
  reset_peak_memory();

  const auto start = std::chrono::steady_clock::now();
  pid_t child = 0;
  int status = -1;
  rusage usage{};
  if (posix_spawn(&child, pointers[0], &actions, nullptr, pointers.data(), environ) == 0) {
    wait4(child, &status, 0, &usage);
  }
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  posix_spawn_file_actions_destroy(&actions);
  if (status != 0) {
    std::string message;
    std::getline(std::ifstream(errors), message, '\0');
    throw std::runtime_error(join(words, " ") + " failed:\n" + message);
  }
  return {elapsed.count(), static_cast<double>(usage.ru_maxrss) * 1024 / 1e6};
}

Cost Workbench::run(const Names& arguments) const {
  Vector times;
  double megabytes = 0;
  while (times.size() < 51 && sum(times) < (times.size() < 3 ? 5 : 1)) {
    const Cost cost = run_once(arguments);
    times.push_back(cost.seconds);
    megabytes = std::max(megabytes, cost.megabytes);
  }
  return {median(times), megabytes};
}

Json Workbench::output() const { return Json::parse(std::ifstream(path("stdout"))); }

Names Workbench::study(const std::string& name, const Names& more) {
  const char* folder = std::getenv("SYNTHCTL_DATA");
  const std::string data =
      fmt::format("{}/{}.csv", folder != nullptr ? folder : SYNTHCTL_SOURCE_DIR "/data",
                  name == "germany-prediction-intervals" ? "germany-thousands" : split(name, '-').front());
  return Names{"run", fmt::format("{}/configs/{}.json", SYNTHCTL_SOURCE_DIR, name), "--data", data, "--threads", "1"} +
         more;
}

// Ten treated states, over and over: the seed tells the specs apart and changes nothing.
Names Workbench::batch(Index specs, const std::string& folder) {
  Names seeds;
  for (Index seed = 0; seed < specs / 10; ++seed) seeds.push_back(std::to_string(seed));
  Names arguments =
      study("california", {"--no-figures", "--out", folder, "--grid", "search.seed=" + join(seeds, ","), "--grid",
                           "treated=California,Colorado,Georgia,Illinois,Maine,Nevada,Ohio,Texas,Utah,Virginia"});
  arguments.front() = "batch";
  return arguments;
}

Names Workbench::simulated(const FactorPanel& panel, const std::string& keys) const {
  std::ofstream data(path("panel.csv"));
  panel.write([&](const std::string& text) { data << text; });
  std::ofstream(path("spec.json")) << R"({"data": "panel.csv", "unit": "unit", "time": "time", "outcome": "y", )"
                                   << keys << "}";
  return {"run", path("spec.json"), "--threads", "1"};
}

Names operator+(Names left, const Names& right) {
  left.insert(left.end(), right.begin(), right.end());
  return left;
}

void print_heading(const std::string& title, const Names& columns) {
  fmt::print("\n## {}\n\n| {} |\n|{}|\n", title, join(columns, " | "), join(Names(columns.size(), "---"), "|"));
}

void print_row(const Names& cells) {
  fmt::print("| {} |\n", join(cells, " | "));
  std::fflush(stdout);
}

}  // namespace synthctl::bench
