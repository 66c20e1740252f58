#pragma once

#include "panel/table_shape.hpp"

namespace synthctl {

struct CsvDialect {
  char delimiter = ',';
  Index header_line = 1;
  bool row_names = false;  ///< rows have a first field that the header lacks, as R's write.table leaves them
  TableHead head;

  Names notes;
};

/// Works out from the start of a file how it is written, as far as the request's options leave that open.
CsvDialect guess_dialect(const std::string& source, std::string_view start, const PanelRequest& request);

}  // namespace synthctl
