// Any bytes as the parts of a workbook, separated by form feeds. They are packed here, as a fuzzer would seldom get
// past an archive's checksums; csv_fuzzer has the archives themselves.
#include <zlib.h>

#include "formats/readers.hpp"

namespace synthctl {
namespace {

std::string little_endian(std::size_t value, int bytes) {
  std::string text;
  for (int k = 0; k < bytes; ++k, value >>= 8U) text += static_cast<char>(value & 0xFFU);
  return text;
}

// Not compressed.
std::string zip_of(const Names& paths, const Names& contents) {
  std::string members;
  std::string directory;
  const std::size_t count = std::min(paths.size(), contents.size());
  for (std::size_t k = 0; k < count; ++k) {
    const std::string size = little_endian(contents[k].size(), 4);
    std::string common =
        little_endian(20, 10) +
        little_endian(crc32_z(0, reinterpret_cast<const Bytef*>(contents[k].data()), contents[k].size()), 4);
    ((common += size) += size) += little_endian(paths[k].size(), 4);
    directory += join(
        {"PK\1\2", little_endian(20, 2), common, little_endian(0, 10), little_endian(members.size(), 4), paths[k]}, "");
    members += join({"PK\3\4", common, paths[k], contents[k]}, "");
  }
  return join({members, directory, "PK\5\6", little_endian(0, 4), little_endian(count, 2), little_endian(count, 2),
               little_endian(directory.size(), 4), little_endian(members.size(), 6)},
              "");
}

}  // namespace
}  // namespace synthctl

extern "C" int LLVMFuzzerTestOneInput(const char* bytes, std::size_t size) {
  using namespace synthctl;
  const Names paths{"xl/_rels/workbook.xml.rels", "xl/workbook.xml", "xl/a", "xl/b", "xl/c", "xl/d"};
  PanelRequest request{{"unit"}, {"year"}, {"y"}};
  if (size % 2 == 1) request = {.unit = {}, .time = {}, .variables = {}, .all_variables = true, .guess_keys = true};
  try {
    read_panel(Input::from_memory("fuzz", zip_of(paths, split({bytes, size}, '\f'))), request);
  } catch (const InputError&) {
    return 0;
  }
  return 0;
}
