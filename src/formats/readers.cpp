#include "formats/readers.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "base/frame_format.hpp"
#include "base/limits.hpp"
#include "formats/xlsx_package.hpp"
#include "system/converter.hpp"

namespace synthctl {
namespace {

using namespace std::string_view_literals;

// Recognises a statistical package's file by the signature in its first bytes.
std::optional<Package> package_of(std::string_view head) {
  // Stata's formats 104 to 115 start with their number, the byte order and the file type 1.
  const bool is_old_stata =
      head.size() >= 4 && head[0] >= 104 && head[0] <= 115 && (head[1] == 1 || head[1] == 2) && head[2] == 1;
  if (is_old_stata || head.starts_with("<stata_dta>")) return Package::stata;
  if (head.starts_with("$FL2") || head.starts_with("$FL3")) return Package::spss;
  if (head.substr(0, 200).find("SPSS PORT FILE") != std::string_view::npos) return Package::spss_portable;
  if (head.find("\0\0\xC2\xEA\x81\x60"sv) == 10) return Package::sas;
  return head.starts_with("HEADER RECORD*******LIB") ? std::optional(Package::sas_transport) : std::nullopt;
}

// Recognises a compound file, or the record with which a workbook starts. The record's type is 09 00, 09 02, 09 04 or
// 09 08 in the formats from Excel 2 on, and its size is small.
bool is_old_excel(std::string_view head) {
  if (head.starts_with("\xD0\xCF\x11\xE0")) return true;
  return head.size() >= 8 && head[0] == 9 && "\0\2\4\x08"sv.find(head[1]) != std::string_view::npos &&
         "\4\6\x08\x10"sv.find(head[2]) != std::string_view::npos && head[3] == 0;
}

// A format that cannot be read. It is recognised only so that the error can say how to convert it.
struct OtherFormat {
  std::string_view mark;  // the signature, which starts `offset` bytes into the file
  const char* advice;     // completes the sentence "FILE is ..."
  Index offset = 0;
};

constexpr const char* kRAdvice = "an R data file. In R, load it and use write.csv";
constexpr std::array<OtherFormat, 21> kOtherFormats{{
    {"PAR1\x15", "a Parquet file. Pipe it in: duckdb -csv -c \"FROM 'FILE.parquet'\" | synthctl run SPEC --data -"},
    {"ARROW1\0"sv, "an Arrow or Feather file. Write it as CSV"},
    {"**COMPRESSED**", "a SAS file from PROC CPORT. In SAS, restore it with PROC CIMPORT, and use the .sas7bdat"},
    {"\xC2\xEA\x81\x63", "a SAS catalog, which holds formats and no data. Use the .sas7bdat", 12},
    {"ENCRYPTEDSAV", "an SPSS file with a password. Save it without one", 36},
    {"RDX2\n", kRAdvice},
    {"RDX3\n", kRAdvice},
    {"X\n\0\0\0"sv, kRAdvice},
    {"MATLAB 5.0", "a MATLAB file. In MATLAB, load it and use writetable"},
    {"MATLAB 7.3", "a MATLAB file. In MATLAB, load it and use writetable"},
    {"\x89HDF", "an HDF5 or NetCDF file. Write it as CSV"},
    {"SQLite format 3",
     "an SQLite database. Pipe a table in: "
     "sqlite3 -csv -header FILE 'select * from TABLE' | synthctl run SPEC --data -"},
    {"1AY&SY", "packed with bzip2. Pipe it through bzcat with --data -; if it is R's, use write.csv in R", 4},
    {"\xFD\x37zXZ", "packed with xz. Pipe it through xzcat with --data -; if it is R's, use write.csv in R"},
    {"\x28\xB5\x2F\xFD", "packed with zstd. Pipe it through zstdcat with --data -"},
    {"7z\xBC\xAF", "a 7z archive. Unpack it first"},
    {"Rar!\x1A", "a RAR archive. Unpack it first"},
    {"ustar\0"sv, "a tar archive. Unpack it first", 257},
    {"ustar  \0"sv, "a tar archive. Unpack it first", 257},
    {"%PDF-", "a PDF document. Download the table as CSV or as a workbook"},
    {"version https://git-lfs", "a Git LFS pointer. Fetch the file itself"},
}};

void refuse_other_formats(const std::string& name, std::string_view head) {
  for (const auto& [mark, advice, offset] : kOtherFormats) {
    if (head.substr(std::min(offset, head.size())).starts_with(mark)) fail("{} is {}.", name, advice);
  }
  // A CSV header could start with "PAR1" too, but text has no zero bytes.
  if (head.starts_with("PAR1") && head.find('\0') != std::string_view::npos)
    fail("{} is {}.", name, kOtherFormats[0].advice);
  if (head.find("urn:schemas-microsoft-com:office:") != std::string_view::npos && head.find('<') <= 3)
    fail("{} is a workbook saved as XML or as a web page. Open it in Excel, and save it as .xlsx or CSV.", name);
  const std::string start = head.starts_with('<') ? fold(printable(head.substr(0, 14))) : "";
  if (start.starts_with("<!doctype html") || start.starts_with("<html") || start.starts_with("<table"))
    fail("{} is a web page, not a table. Download the file itself; or, if Excel opens it, save it there as .xlsx.",
         name);
}

// How likely a member of an archive is to be the panel, from least to most.
enum class MemberRank : std::uint8_t {
  not_a_table,  // a document, an image, a script or a hidden file
  doubtful,     // its extension is unknown, or it has a name such as "readme.txt"
  table,
};
MemberRank table_rank(const ZipArchive::Member& member) {
  const std::string path = fold(member.name);
  const std::string file = path.substr(path.rfind('/') + 1);
  const std::string extension = file.substr(file.rfind('.') + 1);
  if (path.starts_with("__macosx/") || file.starts_with('.') || file.starts_with("~$") ||
      is_among(extension, "|pdf|html|htm|xml|json|md|doc|docx|png|jpg|do|r|py|"))
    return MemberRank::not_a_table;
  const auto is_about_data = [](const std::string& word) {
    return is_among(word, "|metadata|readme|codebook|license|footnote|footnotes|");
  };
  const bool is_table = is_among(extension, "|csv|tsv|tab|txt|dat|dta|sav|zsav|por|sas7bdat|xpt|xls|xlsx|xlsm|gz|zip|");
  return is_table && std::ranges::none_of(words_in(file), is_about_data) ? MemberRank::table : MemberRank::doubtful;
}

// Finds the member that read.member names: by its path, or by its file name if no other member has the same.
const ZipArchive::Member& named_member(const ZipArchive& archive, const std::string& name) {
  Names paths;
  Names files;
  for (const auto& member : archive.members()) {
    paths.push_back(member.name);
    files.push_back(member.name.substr(member.name.rfind('/') + 1));
  }
  auto found = find_name(paths, name);
  if (!found && std::ranges::count(files, name) < 2) found = find_name(files, name);
  if (!found)
    fail("{} has no member {} (\"read.member\").{}", archive.name(), in_quotes(name), suggestion(name, paths));
  return archive.members()[*found];
}

const ZipArchive::Member& largest_table(const ZipArchive& archive) {
  const auto& members = archive.members();
  const auto best = std::ranges::max_element(
      members, {}, [](const auto& member) { return std::tuple(table_rank(member), member.bytes, member.name); });
  if (best == members.end() || table_rank(*best) == MemberRank::not_a_table)
    fail("{} is a zip archive with no table in it.", archive.name());
  return *best;
}

// Notes the members that were not read. If the user named none, it warns of other tables that are more than a quarter
// as large as the chosen one, because one of those may be the panel.
void note_other_members(const ZipArchive& archive, const ZipArchive::Member& chosen, bool was_named, Panel& panel) {
  Names others;
  Names large_tables;
  for (const auto& member : archive.members()) {
    if (&member == &chosen) continue;
    others.push_back(in_quotes(member.name));
    if (!was_named && table_rank(member) == MemberRank::table && member.bytes > chosen.bytes / 4)
      large_tables.push_back(others.back());
  }
  if (!others.empty()) panel.notes.push_back("members not read: " + listing(others, 100));
  if (large_tables.empty()) return;
  warn(panel.warnings, WarningCode::table_chosen,
       "Of the archive's tables the largest was read, {}, and not {}. Name one in read.member.", in_quotes(chosen.name),
       listing(large_tables));
}

void check_no_member(const Input& workbook, const PanelRequest& request) {
  if (!request.options.member.empty())
    fail("{} is a workbook, so read.member does not apply. Use read.sheet.", workbook.name());
}

// Text in ASCII is never converted, so without this check a misspelt encoding could go unnoticed.
void check_encoding(const std::string& encoding) {
  if (encoding.empty() || Converter::open(encoding)) return;
  fail("read.encoding: {} is not a known encoding. Try \"UTF-8\", \"windows-1252\" or one from `iconv -l`.",
       in_quotes(encoding));
}

Panel read_nested(Input input, PanelRequest request, Index depth);

Panel read_archive(Input& input, PanelRequest request, Index depth) {
  const ZipArchive archive(input);
  if (const auto main_path = main_part(archive)) {
    if (main_path->ends_with(".bin"))
      fail("{} is a binary Excel workbook (.xlsb). Save it as .xlsx or CSV.", input.name());
    check_no_member(input, request);
    return read_xlsx(archive, *main_path, request);
  }
  if (archive.find("mimetype") != nullptr && archive.find("content.xml") != nullptr)
    fail("{} is an OpenDocument file. Save it as .xlsx or CSV.", input.name());
  const std::string named = std::exchange(request.options.member, "");
  const auto& member = named.empty() ? largest_table(archive) : named_member(archive, named);
  Panel panel = read_nested(archive.open(member), std::move(request), depth + 1);
  note_other_members(archive, member, !named.empty(), panel);
  return panel;
}

// `depth` is the number of archives around this input that have been unpacked already.
Panel read_nested(Input input, PanelRequest request, Index depth) {
  if (depth > limits::kArchiveDepth)
    fail("{} is packed more than the limit of {} times over. Unpack it first.", input.name(), limits::kArchiveDepth);
  const std::string head(input.peek(512));
  if (head.starts_with("\x1F\x8B")) return read_nested(gunzip(std::move(input)), std::move(request), depth + 1);
  if (head.starts_with("PK\x05\x06")) fail("{} is an empty zip archive, with no table in it.", input.name());
  // An archive that was to be split, but fitted into one piece, starts with a marker.
  for (const char* start : {"PK\x03\x04", "PK\x07\x08PK\x03\x04", "PK00PK\x03\x04"}) {
    if (head.starts_with(start)) return read_archive(input, std::move(request), depth);
  }
  if (is_old_excel(head)) {
    check_no_member(input, request);
    check_encoding(request.options.encoding);
    return read_xls(input, request);
  }
  if (head.starts_with(kFrameMark)) return read_frame(input, request);
  refuse_other_formats(input.name(), head);
  const auto package = package_of(head);
  if (package) check_encoding(request.options.encoding);
  Panel panel = package ? read_statistical(input, *package, request) : read_csv(input, request);
  if (!request.options.sheet.empty() || (!request.options.member.empty() && package != Package::sas_transport)) {
    warn(panel.warnings, WarningCode::unused_key,
         "The data file has no sheets or members, so read.sheet and read.member are not used.");
  }
  return panel;
}

}  // namespace

Input open_data(const std::string& path) { return Input::open(path, "data file", limits::kDataBytes); }

Panel read_panel(Input input, const PanelRequest& request) { return read_nested(std::move(input), request, 0); }

}  // namespace synthctl
