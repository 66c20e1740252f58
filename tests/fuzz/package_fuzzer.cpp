// Any bytes as a file of Stata, SPSS and SAS, for the checks that come before ReadStat. ReadStat itself is not run.
#include "formats/package_files.hpp"

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace synthctl;
  std::string file(bytes, size);
  const PanelRequest request{.unit = {"country"}, .time = {"year"}, .variables = {"gdp"}};
  try {
    if (file.starts_with('<')) {
      prepare_dta(file);
    } else if (file.starts_with('$')) {
      prepare_sav(file);
    } else if (file.starts_with('H')) {
      prepare_xpt(file, "fuzz", request);
    } else {
      prepare_sas7bdat(file, "fuzz", request);
    }
  } catch (const BrokenStructure&) {
    return 0;
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
