// Any text as a time or a number. A time's label must read back as that time, and an axis must find it.
#include <cstdlib>

#include "base/diagnostics.hpp"
#include "panel/number.hpp"
#include "panel/time_axis.hpp"
#include "panel/time_parser.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace synthctl;
  const std::string_view text(bytes, size);
  decimal_clue(trim(text));
  for (const char decimal : {'.', ','}) {
    const TimeReading reading = parse_time(text, decimal);
    for (const auto& time : {reading.day_first, reading.month_first}) {
      if (!time) continue;
      const TimeAxis own{{*time}, {}};
      // 2011-12 is both a month and a fiscal year, and its column decides.
      const TimeReading back = parse_time(time->label());
      if ((time->kind == TimeKind::fiscal_year ? back.fiscal : back.day_first) != time ||
          own.find(time->label(), "key").empty())
        std::abort();
    }
  }
  for (const char* first : {"1990", "199001", "19900131", "1990Q1", "1990-W01", "1990-01-31"}) {
    try {
      if (TimeAxis{{parse_time(first).day_first.value()}, {}}.find(text, "key").last > 1) std::abort();
    } catch (const InputError&) {
      continue;
    }
  }
  return 0;
}
