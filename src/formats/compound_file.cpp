#include "formats/compound_file.hpp"

#include <algorithm>
#include <vector>

#include "base/text.hpp"
#include "formats/code_pages.hpp"

namespace synthctl {
namespace {

// What an allocation table may hold in place of a sector's successor.
constexpr std::uint64_t kTableSector = 0xFFFF'FFFD;
constexpr std::uint64_t kEndOfChain = 0xFFFF'FFFE;
constexpr std::uint64_t kNoSector = 0xFFFF'FFFF;

constexpr std::size_t kDirectoryEntryBytes = 128;
constexpr std::size_t kTableSectorsInHeader = 109;
// A stream below this size lies in the mini stream, which has sectors of 64 bytes and a table of its own.
constexpr std::size_t kMiniStreamCutoff = 4096;

// Sectors of one size, with the table that chains them.
struct Sectors {
  std::string_view bytes;
  std::size_t size;
  std::string table{};

  // The file's last sector need not be whole.
  [[nodiscard]] std::string_view at(std::uint64_t sector) const {
    if (sector * size >= bytes.size()) throw BrokenStructure();
    return bytes.substr(sector * size, size);
  }

  // Joins the sectors of a chain, up to `length` bytes or else to its end.
  [[nodiscard]] std::string chain(std::uint64_t sector, std::optional<std::uint64_t> length = std::nullopt) const {
    std::string joined;
    while (sector < kTableSector && (!length || joined.size() < *length)) {
      if (joined.size() % size != 0 || joined.size() > bytes.size()) throw BrokenStructure();
      joined += at(sector);
      sector = BinaryView{table}.number(4 * sector, 4);
    }
    if (length) joined.resize(BinaryView{joined}.part(0, *length).size());
    return joined;
  }
};

// The header lists the first sectors of the allocation table. The list goes on in a chain of sectors, each of which
// ends with the number of the next.
Sectors sectors_of(const BinaryView& file) {
  const std::uint64_t shift = file.number(30, 2);
  if (shift != 9 && shift != 12) throw BrokenStructure();
  const std::size_t size = std::size_t{1} << shift;
  Sectors sectors{.bytes = file.bytes.substr(file.part(0, size).size()), .size = size};
  const std::uint64_t count = file.number(44, 4);
  if (count > file.bytes.size() / size) throw BrokenStructure();
  std::string list(file.part(76, 4 * kTableSectorsInHeader));
  for (std::uint64_t next = file.number(68, 4); list.size() < 4 * count;) {
    const BinaryView more{sectors.at(next)};
    list += more.part(0, size - 4);
    next = more.number(size - 4, 4);
  }
  for (std::uint64_t k = 0; k < count; ++k) {
    if (const std::uint64_t sector = BinaryView{list}.number(4 * k, 4); sector < kTableSector)
      sectors.table += sectors.at(sector);
  }
  return sectors;
}

// The entries of the top folder form a binary tree. Other folders may hold embedded workbooks with the same names.
std::optional<BinaryView> find_directory_entry(const BinaryView& directory, std::string_view name) {
  std::vector<bool> seen(directory.bytes.size() / kDirectoryEntryBytes);
  for (std::vector<std::uint64_t> pending{directory.number(76, 4)}; !pending.empty();) {
    const std::uint64_t number = pending.back();
    pending.pop_back();
    if (number >= seen.size() || seen[number]) continue;
    seen[number] = true;
    const BinaryView entry{directory.part(number * kDirectoryEntryBytes, kDirectoryEntryBytes)};
    std::u16string letters;
    for (std::size_t at = 0; at < 64 && entry.number(at, 2) != 0; at += 2)
      letters += static_cast<char16_t>(entry.number(at, 2));
    if (fold(from_utf16(letters)) == fold(name)) return entry;
    pending.push_back(entry.number(68, 4));
    pending.push_back(entry.number(72, 4));
  }
  return std::nullopt;
}

// An entry for the root, whose only child is entry 1, or for a stream.
std::string directory_entry(std::string_view name, bool is_root, std::uint64_t first_sector, std::uint64_t size) {
  std::string entry(kDirectoryEntryBytes, '\0');
  for (std::size_t k = 0; k < name.size(); ++k) entry[2 * k] = name[k];
  overwrite(entry, 64, stored_number(2 * name.size() + 2, 2) + (is_root ? "\5\1" : "\2\1"));
  overwrite(entry, 68, std::string(8, '\xFF') + stored_number(is_root ? 1 : kNoSector, 4));
  overwrite(entry, 116, stored_number(first_sector, 4) + stored_number(size, 4));
  return entry;
}

}  // namespace

std::optional<std::string> compound_stream(std::string_view file, std::string_view name) {
  const BinaryView header{file};
  const Sectors sectors = sectors_of(header);
  const std::string directory = sectors.chain(header.number(48, 4));
  const BinaryView root{directory};
  const auto entry = find_directory_entry(root, name);
  if (!entry) return std::nullopt;
  const std::uint64_t first = entry->number(116, 4);
  const std::uint64_t size = entry->number(120, 4);
  if (size >= header.number(56, 4)) return sectors.chain(first, size);
  const std::string mini_stream = sectors.chain(root.number(116, 4));
  return Sectors{.bytes = mini_stream, .size = 64, .table = sectors.chain(header.number(60, 4))}.chain(first, size);
}

// The file is in version 4, whose large sectors let the header alone list the table of a stream of 450 MB. The sectors
// are in the order: directory, stream, allocation table.
std::string compound_file_of(std::string_view name, std::string stream) {
  constexpr std::size_t kSector = 4096;
  const std::size_t stream_sectors = stream.size() / kSector + 2;
  const std::size_t table_sectors = (1 + stream_sectors) / (kSector / 4 - 1) + 1;
  if (table_sectors > kTableSectorsInHeader) throw BrokenStructure();
  stream.resize(stream_sectors * kSector);
  std::string file(kCompoundFileMark);
  file.resize(24);
  for (const std::uint64_t field : {0x3EU, 4U, 0xFFFEU, 12U, 6U}) file += stored_number(field, 2);
  file.resize(76);
  overwrite(file, 40, stored_number(1, 4) + stored_number(table_sectors, 4));
  overwrite(file, 56, stored_number(kMiniStreamCutoff, 4) + stored_number(kEndOfChain, 4));
  overwrite(file, 68, stored_number(kEndOfChain, 4));
  for (std::size_t k = 0; k < kTableSectorsInHeader; ++k)
    file += stored_number(k < table_sectors ? 1 + stream_sectors + k : kNoSector, 4);
  file.resize(kSector);
  file += directory_entry("Root Entry", true, kEndOfChain, 0) + directory_entry(name, false, 1, stream.size());
  file.resize(2 * kSector);
  file += stream;
  for (std::size_t sector = 0; sector <= stream_sectors; ++sector)
    file += stored_number(sector == 0 || sector == stream_sectors ? kEndOfChain : sector + 1, 4);
  for (std::size_t k = 0; k < table_sectors; ++k) file += stored_number(kTableSector, 4);
  file.resize((2 + stream_sectors + table_sectors) * kSector, '\xFF');
  return file;
}

}  // namespace synthctl
