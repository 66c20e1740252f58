#pragma once

#include <cstddef>
#include <optional>
#include <string>

/// The limits that containers and job schedulers set on the number of processors.
namespace synthctl {

/// How many processors' worth of time Linux's control groups allow, rounded up; nothing if they set no limit. Tests
/// pass a `root` under which /proc and /sys are looked for.
std::optional<std::size_t> control_group_quota(const std::string& root = "");

/// The processors that Slurm has allotted to this task.
std::optional<std::size_t> slurm_allocation();

}  // namespace synthctl
