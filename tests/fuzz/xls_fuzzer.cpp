// Any bytes as an old Excel workbook, with or without the compound file around its records.
#include "formats/readers.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace synthctl;
  Input input = Input::from_memory("fuzz", {bytes, size});
  try {
    read_xls(input, {.unit = {"unit"}, .time = {"year"}, .variables = {"y"}});
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
