#include "system/quota.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <set>

namespace synthctl {
namespace {

constexpr double kUnlimited = std::numeric_limits<double>::infinity();

// The processors that one group may use: its quota of processor time, divided by the period in which that is granted.
// Version 2 has both numbers in one file, with "max" for no limit. Version 1 has two files, with -1 for no limit.
double quota_in(const std::string& folder, bool is_version_2) {
  double quota = 0;
  double period = 0;
  if (is_version_2) {
    std::ifstream(folder + "/cpu.max") >> quota >> period;
  } else if (std::ifstream(folder + "/cpu.cfs_quota_us") >> quota; quota > 0) {
    std::ifstream(folder + "/cpu.cfs_period_us") >> period;
  }
  if (quota > 0 && period > 0) return quota / period;
  return kUnlimited;
}

// The folders under /sys/fs/cgroup in which a line of /proc/self/cgroup may have its group. Version 2 names no
// controllers. Under version 1 the mount may order them otherwise: RHEL 7 says "cpuacct,cpu" and mounts "cpu,cpuacct".
// Systems usually also have a link or a mount that is called just "cpu".
std::set<std::string> mounts_of(const std::string& controllers) {
  if (controllers.empty()) return {""};
  if (("," + controllers + ",").find(",cpu,") == std::string::npos) return {};
  return {controllers, "cpu,cpuacct", "cpuacct,cpu", "cpu"};
}

}  // namespace

std::optional<std::size_t> control_group_quota(const std::string& root) {
  double least = kUnlimited;
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string number, controllers, path;
       std::getline(groups, number, ':') && std::getline(groups, controllers, ':') && std::getline(groups, path);) {
    // The limit may be set on any group above ours. Inside a container, only the topmost of them is visible.
    for (;; path.resize(path.rfind('/'))) {
      for (const std::string& mount : mounts_of(controllers)) {
        least = std::min(least, quota_in(root + "/sys/fs/cgroup/" + mount + path, controllers.empty()));
      }
      if (path.find('/') == std::string::npos) break;
    }
  }
  return std::isinf(least) ? std::nullopt : std::optional(static_cast<std::size_t>(std::ceil(least)));
}

std::optional<std::size_t> slurm_allocation() {
  for (const char* name : {"SLURM_CPUS_PER_TASK", "SLURM_CPUS_ON_NODE"}) {
    const char* value = std::getenv(name);
    if (const long count = value == nullptr ? 0 : std::strtol(value, nullptr, 10); count > 0)
      return static_cast<std::size_t>(count);
  }
  return std::nullopt;
}

}  // namespace synthctl
