// Checks and mends the bytes of a Stata, SPSS or SAS file before ReadStat parses them. ReadStat would misread some
// valid files, refuse others, and take some that were cut short for whole. The functions here throw BrokenStructure if
// a file is damaged or has lost its end.
#pragma once

#include <unordered_map>

#include "formats/binary_view.hpp"
#include "panel/panel.hpp"

namespace synthctl {

/// What the reader must know about a mended file.
struct PackageFindings {
  /// The encoding that the file declares, or an empty text if it declares none. If unset, ReadStat knows it.
  std::optional<std::string> encoding{};
  std::vector<bool> is_deleted{};  ///< by row; it may end before the last row
  /// Stata's columns of long strings (strL). ReadStat gives each of their cells as a double, whose bits are a key of
  /// `long_strings`.
  Indices long_string_columns{};
  std::unordered_map<std::uint64_t, std::string> long_strings{};
  Names notes{};
  Warnings warnings{};
};

PackageFindings prepare_dta(std::string& bytes);
PackageFindings prepare_sav(std::string& bytes);
PackageFindings prepare_sas7bdat(std::string& bytes, const std::string& source, const PanelRequest& request);
/// Leaves only one of the data sets that a transport file may hold.
PackageFindings prepare_xpt(std::string& bytes, const std::string& source, const PanelRequest& request);

}  // namespace synthctl
