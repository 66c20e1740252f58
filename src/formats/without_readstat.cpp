// Takes the place of statistical_reader.cpp in a build without ReadStat.
#include "formats/readers.hpp"

namespace synthctl {

Panel read_statistical(Input& input, Package package, const PanelRequest& /*request*/) {
  const char* maker = "SPSS";
  if (package == Package::stata) maker = "Stata";
  if (package >= Package::sas) maker = "SAS";
  fail("{} is a {} file, and this build of synthctl has no ReadStat to read it with. Export it as CSV or .xlsx.",
       input.name(), maker);
}

}  // namespace synthctl
