#include "cli/inputs.hpp"

#include <filesystem>

#include "cli/hosted.hpp"
#include "formats/readers.hpp"
#include "spec/spec_json.hpp"
#include "system/files.hpp"

namespace synthctl {

Inputs read_inputs(const Arguments& arguments) {
  SpecDocument document = SpecDocument::from_file(arguments.paths.front());
  arguments.overrides.apply(document);
  if (is_hosted()) wrap_single_values(document);
  Inputs inputs{.spec = parse_spec(document), .panel = {}, .files = document.files()};
  const std::string& data = inputs.spec.data_path;
  if (data == "-" && arguments.paths.front() == "-") {
    fail("the spec and the data cannot both come from standard input.");
  }
  if (std::error_code ignored;
      data != "-" && !arguments.overrides.data && !std::filesystem::exists(as_path(data), ignored)) {
    fail("there is no data file {}. \"data\" is relative to the spec file; --data FILE overrides it.", data);
  }
  inputs.panel = std::make_shared<const Panel>(read_panel(open_data(data), inputs.spec.panel_request()));
  inputs.files.push_back(data);
  return inputs;
}

}  // namespace synthctl
