// The command `copy`, by which a package writes out a result that it has kept, with all the care that `run --out`
// takes.
#include "base/input.hpp"
#include "base/limits.hpp"
#include "batch/comparison.hpp"
#include "cli/terminal.hpp"
#include "report/render/render.hpp"

namespace synthctl {

ExitStatus copy_command(const Arguments& arguments) {
  const std::string& source = arguments.paths.front();
  const auto read = [&](const std::string& name) {
    return Input::open(source + "/" + name, "file", limits::kDataBytes).read_all();
  };
  const OutputFolder folder(arguments.out.value());
  folder.check_writable();
  const Manifest manifest = Manifest::parse(read(".synthctl-files"));
  OutputFiles files;
  for (const Manifest::Entry& entry : manifest.entries) {
    if (entry.name.starts_with(kHostFilePrefix) || entry.name == kStampFile) continue;
    files.push_back({.name = entry.name, .content = read(entry.name)});
  }
  print_warnings(folder.write(files));
  return ExitStatus::done;
}

}  // namespace synthctl
