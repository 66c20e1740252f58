// The file format in which tables pass between synthctl and its packages for R and Python. docs/hosting.md defines it.
#pragma once

#include <bit>
#include <string_view>

namespace synthctl {

/// The first line of a frame. A line of JSON follows, which describes the columns, and then each column's bytes.
inline constexpr std::string_view kFrameMark = "synthctl frame 1\n";

static_assert(std::endian::native == std::endian::little, "a frame's numbers are copied as they lie in memory");

}  // namespace synthctl
