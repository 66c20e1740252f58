#include "system/quota.hpp"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <limits>
#include <string_view>

namespace synthctl {
namespace {

constexpr double kUnlimited = std::numeric_limits<double>::infinity();

// Version 2 has both numbers in one file, with "max" for none. Version 1 has two files, with -1.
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

}  // namespace

std::optional<std::size_t> control_group_quota(const std::string& root) {
  double least = kUnlimited;
  std::ifstream groups(root + "/proc/self/cgroup");
  for (std::string number, controllers, path;
       std::getline(groups, number, ':') && std::getline(groups, controllers, ':') && std::getline(groups, path);) {
    if (!controllers.empty() && ("," + controllers + ",").find(",cpu,") == std::string::npos) continue;
    // A group above may have the limit. In a container, that is the only one that can be seen.
    for (;; path.resize(path.rfind('/'))) {
      least = std::min(least, quota_in(root + "/sys/fs/cgroup/" + controllers + path, controllers.empty()));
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
