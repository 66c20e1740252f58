// Any text as a spec, bound to a small panel. What binds must bind again from its resolved form, to the same form.
#include <cstdlib>

#include "base/text_decoder.hpp"
#include "design/bind.hpp"
#include "fit/study.hpp"
#include "formats/readers.hpp"
#include "spec/grid.hpp"
#include "spec/spec_json.hpp"

namespace synthctl {
namespace {

std::shared_ptr<const Panel> small_panel() {
  std::string text = "unit,year,y,a,d\n";
  for (int unit = 0; unit < 5; ++unit) {
    for (int t = 0; t < 10; ++t) {
      const std::string sometimes = t % 2 == 0 ? std::to_string(unit * unit + t) : "";
      text += fmt::format("{},{},{},{},{:d}\n", "ABCDE"[unit], 2000 + t, 1 + (unit * 7 + t * t) % 11, sometimes,
                          t >= 6 + 2 * unit);
    }
  }
  return std::make_shared<const Panel>(
      read_panel(Input::from_memory("panel", text),
                 {.unit = {"unit"}, .time = {"year"}, .variables = {"y", "a", "d"}, .attributes = {"unit"}}));
}

std::string resolve(const SpecDocument& document) {
  static const auto panel = small_panel();
  Warnings warnings;
  const Design design = bind_spec(parse_spec(document), panel, warnings);
  make_study(design, design.treated.front());
  return spec_text(*design.spec);
}

}  // namespace
}  // namespace synthctl

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace synthctl;
  std::string resolved;
  try {
    const std::string text = decode_text(Input::from_memory("fuzz", {bytes, size})).text;
    if (text.find("extends") != std::string::npos) return 0;  // it would open files of the fuzzer's invention
    resolved = resolve(expand_grid(SpecDocument::from_text(text, "fuzz", "")).front().document);
  } catch (const InputError&) {
    return 0;
  }
  if (resolve(SpecDocument::from_text(resolved, "resolved", "")) != resolved) std::abort();
  return 0;
}
