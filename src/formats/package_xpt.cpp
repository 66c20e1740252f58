// Chooses one data set of a SAS transport file, and checks that it is whole. ReadStat would read any further data sets
// as rows of the first, and drop a row that was cut. The layout is in SAS's technical paper TS-140.
#include <algorithm>

#include "formats/package_files.hpp"

namespace synthctl {
namespace {

constexpr Index kXptRecord = 80;
constexpr Index kXptVariableBytes = 140;

struct XptMember {
  Index start;
  Index end;
  std::string name{};
  Names variables{};
};

// Returns the position of the next header record whose name starts with `name`, or else the file's size.
Index find_xpt_header(std::string_view bytes, const std::string& name, Index from) {
  const std::string mark = "HEADER RECORD*******" + name;
  for (Index at = from; at < bytes.size(); at += kXptRecord) {
    if (bytes[at] == 'H' && bytes.substr(at).starts_with(mark)) return at;
  }
  return bytes.size();
}

// Reads a number that is padded with spaces or zeros.
Index xpt_number(std::string_view field) {
  Index number = 0;
  for (const char digit : trim(field)) number = 10 * number + (is_digit(digit) ? static_cast<Index>(digit - '0') : 0);
  return number;
}

// A data set has five records of headers, then a description of each variable, and then its rows. Its last record is
// filled with spaces, so anything else after the last whole row is a row that was cut.
XptMember read_xpt_member(std::string_view bytes, Index start) {
  XptMember member{.start = start, .end = find_xpt_header(bytes, "MEMB", start + kXptRecord)};
  const BinaryView view{bytes.substr(start, member.end - start), std::endian::big};
  const bool has_long_names = view.part(20, 6) == "MEMBV8";
  const auto name_at = [&](Index at) {
    const std::string_view field = view.part(at, has_long_names ? 32 : 8);
    return printable(trim(field.substr(0, field.find('\0'))));
  };
  member.name = name_at(2 * kXptRecord + 8);
  const Index count = xpt_number(view.part(4 * kXptRecord + 53, 5));
  Index row_bytes = 0;
  for (Index k = 0; k < count; ++k) {
    const Index at = 5 * kXptRecord + k * kXptVariableBytes;
    row_bytes += view.number(at + 4, 2);
    member.variables.push_back(name_at(at + (has_long_names ? 88 : 8)));
  }
  const Index first_row = find_xpt_header(view.bytes, "OBS", 5 * kXptRecord) + kXptRecord;
  if (first_row > view.bytes.size()) throw BrokenStructure();
  const Index left_over = row_bytes == 0 ? 0 : (view.bytes.size() - first_row) % row_bytes;
  if (left_over >= kXptRecord || !view.bytes.ends_with(std::string(left_over, ' '))) throw BrokenStructure();
  // From version 8 on, SAS states the number of rows in the record before them. Otherwise that field is zero.
  const Index stated_rows = xpt_number(view.part(first_row - kXptRecord + 48, 15));
  if (row_bytes > 0 && stated_rows > (view.bytes.size() - first_row) / row_bytes) throw BrokenStructure();
  return member;
}

// Unless read.member decides, chooses the first of the data sets that have the most of the wanted columns.
Index choose_xpt_member(const std::vector<XptMember>& members, const std::string& source, const PanelRequest& request,
                        Warnings& warnings) {
  Names names;
  Indices scores;
  for (const XptMember& member : members) {
    names.push_back(member.name);
    Index& score = scores.emplace_back(0);
    for (const Names* wanted : {&request.unit, &request.time, &request.variables}) {
      for (const std::string& name : *wanted) score += find_name(member.variables, name) ? 1 : 0;
    }
  }
  if (const std::string& name = request.options.member; !name.empty()) {
    if (const auto found = find_name(names, name)) return *found;
    // With one data set there is nothing to choose, and the key is reported as unused.
    if (members.size() > 1)
      fail("{} has no data set {} (\"read.member\").{}", source, in_quotes(name), suggestion(name, names));
    warn(warnings, WarningCode::unused_key, "The data file has only the data set {}, so read.member is not used.",
         in_quotes(names.front()));
  }
  const auto best = static_cast<Index>(std::ranges::max_element(scores) - scores.begin());
  Names rivals;
  for (Index k = 0; k < members.size(); ++k) {
    if (scores[k] == scores[best]) rivals.push_back(in_quotes(names[k]));
  }
  if (rivals.size() > 1) {
    warn(warnings, WarningCode::table_chosen,
         "The data sets {} could each be the panel, and the first was read. Name one in read.member.", listing(rivals));
  }
  return best;
}

}  // namespace

PackageFindings prepare_xpt(std::string& bytes, const std::string& source, const PanelRequest& request) {
  std::vector<XptMember> members;
  for (Index at = find_xpt_header(bytes, "MEMB", 0); at < bytes.size(); at = members.back().end)
    members.push_back(read_xpt_member(bytes, at));
  if (members.empty() || bytes.size() % kXptRecord != 0) throw BrokenStructure();
  PackageFindings findings{.encoding = ""};
  const XptMember& chosen = members[choose_xpt_member(members, source, request, findings.warnings)];
  Names others;
  for (const XptMember& member : members) {
    if (&member != &chosen) others.push_back(in_quotes(member.name));
  }
  if (!others.empty()) findings.notes.push_back("data sets not read: " + listing(others, 100));
  bytes.resize(chosen.end);
  bytes.erase(members.front().start, chosen.start - members.front().start);
  return findings;
}

}  // namespace synthctl
