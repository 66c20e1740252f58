// Takes the place of the files xls_*.cpp in a build without FreeXL.
#include "formats/readers.hpp"

namespace synthctl {

Panel read_xls(Input& input, const PanelRequest& /*request*/) {
  fail(
      "{} is an old Excel workbook (.xls), or one with a password, and this build of synthctl has no FreeXL to read it "
      "with. Save it as .xlsx without a password, or as CSV.",
      input.name());
}

}  // namespace synthctl
