#pragma once

#include <cstddef>
#include <optional>
#include <string>

namespace synthctl {

/// The processors' worth of time that Linux's control groups allow, rounded up. `root` stands for "/".
std::optional<std::size_t> control_group_quota(const std::string& root = "");

/// The processors that Slurm has allotted to this task.
std::optional<std::size_t> slurm_allocation();

}  // namespace synthctl
