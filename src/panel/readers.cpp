#include "panel/readers.hpp"

#include <array>

#include "base/limits.hpp"

namespace synthctl {
namespace {

// Formats 104 to 115 start with their number, the byte order and the file type 1.
bool is_stata(std::string_view head) {
  return head.starts_with("<stata_dta>") ||
         (head.size() >= 4 && head[0] >= 104 && head[0] <= 115 && (head[1] == 1 || head[1] == 2) && head[2] == 1);
}

struct OtherFormat {
  std::string_view start;
  const char* advice;
};

constexpr std::array<OtherFormat, 6> kOtherFormats{{
    {"PK\x03\x04", "is a spreadsheet or a zip archive. Save the sheet as CSV, or unpack it"},
    {"\xD0\xCF\x11\xE0", "is an Excel workbook. Save the sheet as CSV"},
    {"\x1F\x8B", "is compressed, or an R data file. Pipe it through zcat with --data -, or write it as CSV"},
    {"PAR1", "is a Parquet file. Write it as CSV"},
    {"$FL2", "is an SPSS file. Write it as CSV"},
    {"version https://git-lfs", "is a Git LFS pointer. Fetch the file itself"},
}};

}  // namespace

Input open_data(const std::string& path) { return Input::open(path, "data file", limits::kDataBytes); }

Panel read_panel(Input input, const PanelRequest& request) {
  const std::string_view head = input.peek(32);
  for (const auto& [start, advice] : kOtherFormats) {
    if (head.starts_with(start)) fail("{} {}.", input.name(), advice);
  }
  return is_stata(head) ? read_stata(input, request) : read_csv(input, request);
}

}  // namespace synthctl
