// Takes the long strings (strL) out of a Stata file. ReadStat refuses a file with a binary one, does not convert their
// encoding, and returns blanks for those of format 119. The layout is in Stata's `help dta`.
#include "formats/package_files.hpp"

namespace synthctl {
namespace {

constexpr std::uint64_t kStrlType = 32'768;
constexpr std::uint64_t kDoubleType = 65'526;

Index after_tag(std::string_view bytes, std::string_view tag, Index from = 0) {
  const Index at = bytes.find(tag, from);
  if (at == std::string_view::npos) throw BrokenStructure();
  return at + tag.size();
}

// Content with zero bytes within it is no text. It is written in hexadecimal, so that different values stay different.
std::string strl_text(std::string_view content) {
  content = content.substr(0, content.find_last_not_of('\0') + 1);
  if (content.find('\0') == std::string_view::npos) return std::string(content);
  std::string digits = "0x";
  for (const char byte : content) digits += fmt::format("{:02X}", static_cast<unsigned char>(byte));
  return digits;
}

// Each string is stored once, under the variable and the observation of its first use. A cell packs these two numbers
// into its 8 bytes, of which the variable takes the first 4 in format 117, 2 in format 118, and 3 in format 119.
void read_strls(const BinaryView& file, std::uint64_t at, std::string_view release, PackageFindings& findings) {
  const Index observation_bytes = release == "117" ? 4 : 8;
  Index variable_bytes = release == "118" ? 2 : 3;
  if (release == "117") variable_bytes = 4;
  while (file.part(at, 3) == "GSO") {
    const std::string cell = stored_number(file.number(at + 3, 4), variable_bytes, file.order) +
                             stored_number(file.number(at + 7, observation_bytes), 8 - variable_bytes, file.order);
    at += 8 + observation_bytes;
    const std::string_view content = file.part(at + 4, file.number(at, 4));
    findings.long_strings[BinaryView{cell, file.order}.number(0, 8)] = strl_text(content);
    at += 4 + content.size();
  }
  if (file.part(at, 8) != "</strls>") throw BrokenStructure();
}

}  // namespace

PackageFindings prepare_dta(std::string& bytes) {
  PackageFindings findings{.encoding = ""};
  if (!bytes.starts_with('<')) return findings;  // Formats before 117 have no tags, and no long strings.
  if (bytes.rfind("</stata_dta>") == std::string::npos) throw BrokenStructure();
  BinaryView file{bytes};
  if (file.part(after_tag(bytes, "<byteorder>"), 3) == "MSF") file.order = std::endian::big;
  const std::string_view release = file.part(after_tag(bytes, "<release>"), 3);
  if (!is_among(release, "|117|118|119|")) return findings;
  const std::uint64_t variables = file.number(after_tag(bytes, "<K>"), release == "119" ? 4 : 2);
  const Index map = after_tag(bytes, "</header><map>");
  const Index types = after_tag(bytes, "<variable_types>", map);
  for (Index column = 0; column < variables; ++column) {
    if (file.number(types + 2 * column, 2) != kStrlType) continue;
    findings.long_string_columns.push_back(column);
    overwrite(bytes, types + 2 * column, stored_number(kDoubleType, 2, file.order));
  }
  const std::uint64_t strls = file.number(map + 80, 8);
  if (file.part(strls, 7) != "<strls>") throw BrokenStructure();
  read_strls(file, strls + 7, release, findings);
  overwrite(bytes, strls + 7, "</strls>");
  return findings;
}

}  // namespace synthctl
