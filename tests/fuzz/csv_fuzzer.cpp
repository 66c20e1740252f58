// Any bytes as a panel: an InputError is the only way to fail. The first byte chooses how it is read.
#include <cstdlib>

#include "formats/readers.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace synthctl;
  if (size == 0) return 0;
  const auto choice = static_cast<unsigned char>(bytes[0]);
  PanelRequest request{.unit = {"unit"}, .time = {"year"}, .variables = {"y", "a"}, .known_units = {"A"}};
  if (choice % 8 == 1) request = {.unit = {}, .time = {}, .variables = {}, .all_variables = true, .guess_keys = true};
  if (choice % 8 == 2) request.options.layout = Layout::column_per_period;
  if (choice % 8 == 3) request.options.layout = Layout::column_per_unit;
  if (choice % 8 == 4) request.options.decimal = ',';
  if (choice % 8 == 5) request.options.header_line = 2;
  if ((choice & 8U) != 0) request.rows.common_rule = {Combination::mean, choice % 8 == 6 ? "a" : ""};
  if ((choice & 24U) == 24) request.rows.frequency = static_cast<Frequency>(choice % 4);
  if ((choice & 32U) != 0) request.rows.where.emplace_back("a", Condition{{}, Literal{"2000"}, {}});
  if ((choice & 64U) != 0) request.time = {"year", "month"};
  if ((choice & 128U) != 0) request.categories = {"a"};
  if (choice % 8 == 7) {
    const Expression ratio{.text = "y / a",
                           .steps = {{.operation = Operation::variable, .name = "y"},
                                     {.operation = Operation::variable, .name = "a"},
                                     {.operation = Operation::divide}}};
    request.rows.derived.emplace_back("y", ratio);
    request.options.zero = {"-"};
    if ((choice & 16U) != 0) request.options.periods = TimeKind::number;
    if ((choice & 24U) == 16) request.options.skip_columns = {"column 3"};
  }
  try {
    const Panel panel = read_panel(Input::from_memory("fuzz", {bytes + 1, size - 1}), request);
    FaultList faults;
    for (const auto& fault : panel.faults) panel.report_unusable(fault.first, faults);
    for (Index unit = 0; unit < panel.units.size(); ++unit) {
      const bool whole = panel.blocks[unit].values.size() == panel.axis.size() * panel.variables.size();
      if (!whole || panel.find_unit(panel.units[unit]) != unit) std::abort();
    }
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
