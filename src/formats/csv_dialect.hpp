// Guesses how a CSV file is written: its delimiter, its header line and its decimal marks.
#pragma once

#include "panel/table_shape.hpp"

namespace synthctl {

/// How one CSV file is written, with its header and first rows.
struct CsvDialect {
  char delimiter = ',';
  Index header_line = 1;   ///< counted from 1
  bool row_names = false;  ///< rows have a first field that the header lacks, as R's write.table leaves them
  TableHead head;

  Names notes;  ///< the guesses in words, for `synthctl check`
};

/// Guesses the dialect from `start`, the first lines of the file. The request's options override each guess. `source`
/// names the file in errors.
CsvDialect guess_dialect(const std::string& source, std::string_view start, const PanelRequest& request);

}  // namespace synthctl
