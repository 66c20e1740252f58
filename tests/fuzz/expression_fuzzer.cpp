// Any text as an expression, computed on a small panel. Brackets around it must not change its steps.
#include <algorithm>
#include <cstdlib>

#include "formats/readers.hpp"
#include "preparation/derivation.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace synthctl;
  static const Panel read =
      read_panel(Input::from_memory("panel", "unit,year,x,y\nA,1,0,-2\nA,2,,1e300\nA,3,text,0.5\nA,4,3,7\n"),
                 {{"unit"}, {"year"}, {"x", "y"}});
  try {
    const Expression expression = parse_expression({bytes, size}, "fuzz");
    Panel panel = read;
    const Index variable = derive_variable(panel, "x", expression, "fuzz");
    for (Index t = 0; t < panel.axis.size(); ++t) {
      if (std::isinf(panel.value(0, t, variable)) != panel.faults.contains({0, t, variable})) std::abort();
    }
    const auto operation = &Expression::Step::operation;
    if (!std::ranges::equal(parse_expression("(" + expression.text + ")", "fuzz").steps, expression.steps, {},
                            operation, operation))
      std::abort();
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
