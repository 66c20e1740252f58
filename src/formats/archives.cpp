#include "formats/archives.hpp"

#include <minizip/unzip.h>
#include <zlib.h>
#include <algorithm>
#include <map>

#include "base/diagnostics.hpp"
#include "base/limits.hpp"
#include "base/utf8.hpp"
#include "formats/binary_view.hpp"
#include "formats/code_pages.hpp"
#include "formats/memory_file.hpp"

namespace synthctl {
namespace {

constexpr std::uint64_t kZip64Mark = 0xFFFF'FFFF;

// Refuses data that unpack to far more than a real table would, before they can fill the memory.
void check_packing(const std::string& name, Index packed, Index unpacked) {
  if (unpacked <= limits::kDataBytes &&
      (unpacked <= limits::kFreelyUnpackedBytes || unpacked / limits::kPackingRatio <= packed))
    return;
  fail(
      "{} unpacks to more than the limit, which is {} times its packed size and at most {} GiB. If it is the right "
      "file, unpack it first.",
      name, limits::kPackingRatio, limits::kDataBytes >> 30U);
}

[[noreturn]] void refuse_damaged(const std::string& name, const char* kind) {
  fail("{} is a damaged or incomplete {}. Download or save it again.", name, kind);
}

// Unpacks a gzip file piece by piece, through zlib.
class Inflater {
 public:
  explicit Inflater(Input packed) : packed_(std::move(packed)) {
    // Adding 16 to the window size makes zlib expect a gzip header.
    if (inflateInit2(&stream_, MAX_WBITS + 16) != Z_OK) throw std::bad_alloc();
  }
  Inflater(const Inflater&) = delete;
  Inflater& operator=(const Inflater&) = delete;
  ~Inflater() { inflateEnd(&stream_); }

  std::size_t read(char* buffer, std::size_t size) {
    stream_.next_out = reinterpret_cast<Bytef*>(buffer);
    stream_.avail_out = static_cast<uInt>(size);
    while (stream_.avail_out == size && has_more()) {
      const uInt before = stream_.avail_in;
      const int status = inflate(&stream_, Z_NO_FLUSH);
      if (status != Z_OK && status != Z_STREAM_END) refuse_damaged(packed_.name(), "gzip file");
      packed_bytes_ += before - stream_.avail_in;
      between_streams_ = status == Z_STREAM_END;
      if (between_streams_) inflateReset(&stream_);
    }
    unpacked_bytes_ += size - stream_.avail_out;
    check_packing(packed_.name(), packed_bytes_, unpacked_bytes_);
    return size - stream_.avail_out;
  }

 private:
  // Makes sure that zlib has input. A gzip file may hold several streams in a row, and zero bytes after a stream are
  // padding. Returns false only at a proper end; in a file that is cut short, `inflate` then reports the error.
  bool has_more() {
    for (;; ++stream_.next_in, --stream_.avail_in) {
      if (stream_.avail_in == 0) {
        chunk_.clear();
        if (!packed_.read(chunk_, 1U << 16U)) return !between_streams_;
        stream_.next_in = reinterpret_cast<Bytef*>(chunk_.data());
        stream_.avail_in = static_cast<uInt>(chunk_.size());
      }
      if (!between_streams_ || *stream_.next_in != 0) return true;
    }
  }

  Input packed_;
  z_stream stream_{};
  std::string chunk_;
  Index packed_bytes_ = 0;
  Index unpacked_bytes_ = 0;
  bool between_streams_ = false;
};

// Opens an archive in memory with minizip, by giving minizip file functions that work on a MemoryFile.
class ZipHandle {
 public:
  ZipHandle(std::shared_ptr<const std::string> bytes, const std::string& name) : file_{.bytes = std::move(bytes)} {
    zlib_filefunc64_def calls{};
    calls.opaque = &file_;
    calls.zopen64_file = [](void* file, const void*, int) { return file; };
    calls.zread_file = [](void* file, void*, void* target, uLong count) -> uLong {
      return static_cast<MemoryFile*>(file)->read(target, count);
    };
    calls.ztell64_file = [](void* file, void*) -> ZPOS64_T { return static_cast<MemoryFile*>(file)->position; };
    calls.zseek64_file = [](void* file, void*, ZPOS64_T offset, int whence) -> long {
      return static_cast<MemoryFile*>(file)->seek(static_cast<long long>(offset), whence) < 0 ? -1 : 0;
    };
    calls.zclose_file = calls.zerror_file = [](void*, void*) { return 0; };
    handle_ = unzOpen2_64("", &calls);
    if (handle_ == nullptr) refuse_damaged(name, "zip archive or workbook");
  }
  ZipHandle(const ZipHandle&) = delete;
  ZipHandle& operator=(const ZipHandle&) = delete;
  ~ZipHandle() { unzClose(handle_); }

  [[nodiscard]] unzFile get() const { return handle_; }

 private:
  MemoryFile file_;
  unzFile handle_;
};

// An entry of a zip archive's directory, as section 4.3.12 of PKWARE's APPNOTE.TXT lays it out.
class DirectoryEntry {
 public:
  // minizip's positions leave out the marker of 4 bytes with which a split archive may start.
  DirectoryEntry(std::string& archive, std::uint64_t position) : archive_(archive), view_{archive}, start_(position) {
    if (view_.part(start_, 4) != "PK\1\2") start_ += 4;
    if (view_.part(start_, 4) != "PK\1\2") throw BrokenStructure();
    stored_name_ = view_.part(start_ + 46, view_.number(start_ + 28, 2));
    extras_ = {view_.part(start_ + 46 + stored_name_.size(), view_.number(start_ + 30, 2))};
  }

  // A name is in UTF-8 if a flag says so, and else in code page 437, perhaps with its UTF-8 form in an extra field. But
  // macOS writes UTF-8 without the flag. The extra field counts only if its checksum is that of the stored name.
  [[nodiscard]] std::string name() const {
    const BinaryView unicode = extra_field(0x7075);
    const auto checksum = crc32_z(0, reinterpret_cast<const Bytef*>(stored_name_.data()), stored_name_.size());
    const bool has_unicode = unicode.bytes.size() > 5 && unicode.number(1, 4) == checksum;
    const std::string_view text = has_unicode ? unicode.bytes.substr(5) : stored_name_;
    std::string name = FieldDecoder(utf8::is_valid(text) ? "" : "CP437").decode(text).value_or(printable(text));
    std::ranges::replace(name, '\\', '/');
    return name;
  }

  // In ZIP64 the unpacked size, the packed size and the position may each be FFFFFFFF, with the true number in an extra
  // field. minizip 1.1 does not look there, so numbers that fit are moved back. Returns the unpacked size.
  std::uint64_t restore_zip64_fields() {
    const BinaryView wide = extra_field(1);
    std::uint64_t unpacked = view_.number(start_ + 24, 4);
    Index used = 0;
    for (const Index field : {24U, 20U, 42U}) {
      if (view_.number(start_ + field, 4) != kZip64Mark) continue;
      const std::uint64_t number = wide.number(8 * used++, 8);
      if (field == 24) unpacked = number;
      if (number < kZip64Mark) overwrite(archive_, start_ + field, stored_number(number, 4));
    }
    return unpacked;
  }

 private:
  [[nodiscard]] BinaryView extra_field(std::uint64_t id) const {
    for (Index at = 0; at + 4 <= extras_.bytes.size(); at += 4 + extras_.number(at + 2, 2)) {
      if (extras_.number(at, 2) == id) return {extras_.bytes.substr(at + 4, extras_.number(at + 2, 2))};
    }
    return {};
  }

  std::string& archive_;
  BinaryView view_;
  std::uint64_t start_;
  std::string_view stored_name_;
  BinaryView extras_;
};

}  // namespace

Input gunzip(Input packed) {
  const std::string name = packed.name();
  const auto inflater = std::make_shared<Inflater>(std::move(packed));
  return Input::from_source(
      name, [inflater](char* buffer, std::size_t size) { return inflater->read(buffer, size); }, limits::kDataBytes);
}

ZipArchive::ZipArchive(Input& input) : name_(input.name()) {
  const auto bytes = std::make_shared<std::string>(input.read_all());
  bytes_ = bytes;
  const ZipHandle zip(bytes_, name_);
  std::map<std::string, Index> positions;
  try {
    for (int status = unzGoToFirstFile(zip.get()); status != UNZ_END_OF_LIST_OF_FILE;
         status = unzGoToNextFile(zip.get())) {
      unz64_file_pos place{};
      if (status != UNZ_OK || unzGetFilePos64(zip.get(), &place) != UNZ_OK) throw BrokenStructure();
      DirectoryEntry entry(*bytes, place.pos_in_zip_directory);
      Member member{.name = entry.name(),
                    .bytes = entry.restore_zip64_fields(),
                    .place = {place.pos_in_zip_directory, place.num_of_file}};
      if (member.name.ends_with('/')) continue;
      // A program that updates an archive may append a new entry under the old one's name.
      const auto [known, is_new] = positions.emplace(member.name, members_.size());
      if (is_new) members_.emplace_back();
      by_folded_name_.emplace(fold(member.name), known->second);
      members_[known->second] = std::move(member);
    }
  } catch (const BrokenStructure&) {
    refuse_damaged(name_, "zip archive or workbook");
  }
}

const ZipArchive::Member* ZipArchive::find(std::string_view path) const {
  const auto found = by_folded_name_.find(fold(path));
  return found == by_folded_name_.end() ? nullptr : &members_[found->second];
}

Input ZipArchive::open(const Member& member) const {
  const std::string name = fmt::format("{} ({})", name_, printable(member.name));
  const auto zip = std::make_shared<const ZipHandle>(bytes_, name_);
  const unz64_file_pos place{.pos_in_zip_directory = member.place.first, .num_of_file = member.place.second};
  unz_file_info64 info{};
  if (unzGoToFilePos64(zip->get(), &place) != UNZ_OK ||
      unzGetCurrentFileInfo64(zip->get(), &info, nullptr, 0, nullptr, 0, nullptr, 0) != UNZ_OK) {
    refuse_damaged(name, "part of an archive");
  }
  if ((info.flag & 1U) != 0) fail("{} is protected by a password. Unpack it first.", name);
  if (info.compression_method != 0 && info.compression_method != Z_DEFLATED)
    fail("{} is packed by another method than deflate. Unpack it first.", name);
  if (member.bytes != info.uncompressed_size || info.compressed_size == kZip64Mark)
    fail("{} takes 4 GiB or more, which this build cannot unpack. Unpack it first.", name);
  check_packing(name, std::min<Index>(info.compressed_size, bytes_->size()), member.bytes);
  if (unzOpenCurrentFile(zip->get()) != UNZ_OK) refuse_damaged(name, "part of an archive");
  const auto unpack = [zip, name](char* buffer, std::size_t size) {
    const int got = unzReadCurrentFile(zip->get(), buffer, static_cast<unsigned>(size));
    // minizip compares the checksum when the member is closed, but only if the member's whole declared size was read. A
    // member that ends early must therefore be caught through unzeof.
    if (got < 0 || (got == 0 && (unzeof(zip->get()) != 1 || unzCloseCurrentFile(zip->get()) != UNZ_OK)))
      refuse_damaged(name, "part of an archive");
    return static_cast<std::size_t>(got);
  };
  return Input::from_source(name, unpack, limits::kDataBytes);
}

}  // namespace synthctl
