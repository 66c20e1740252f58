#include "formats/xls_records.hpp"

namespace synthctl {

XlsRecord take_record(std::string_view stream, std::uint64_t& position) {
  const BinaryView view{stream};
  const auto next_type = [&] { return static_cast<RecordType>(view.number(position, 2)); };
  const auto take_data = [&] {
    const std::string_view data = view.part(position + 4, view.number(position + 2, 2));
    position += 4 + data.size();
    return data;
  };
  XlsRecord record{.type = next_type(), .data = {take_data()}};
  while (position + 4 <= stream.size() && next_type() == RecordType::continuation)
    record.continuations.push_back(take_data());
  return record;
}

std::string stored_record(RecordType type, std::string_view data) {
  return (stored_number(static_cast<std::uint64_t>(type), 2) + stored_number(data.size(), 2)).append(data);
}

void RecordCursor::enter_continuation() {
  if (next_ == record_.continuations.size()) throw BrokenStructure();
  rest_ = record_.continuations[next_++];
}

std::string RecordCursor::take_bytes(std::uint64_t count) {
  std::string bytes;
  while (bytes.size() < count) {
    if (rest_.empty()) enter_continuation();
    const std::string_view piece = rest_.substr(0, count - bytes.size());
    bytes += piece;
    rest_.remove_prefix(piece.size());
  }
  return bytes;
}

// The flag 1 says that each code takes two bytes, 4 that a guide to pronunciation follows, and 8 that runs of
// formatting follow. Where the codes go on in a continuation, that starts with the first flag again.
std::u16string RecordCursor::take_unicode(std::uint64_t length) {
  if (length == 0 && at_end()) return {};
  std::uint64_t flags = take_number(1);
  const std::uint64_t runs = (flags & 8U) != 0 ? take_number(2) : 0;
  const std::uint64_t guide_bytes = (flags & 4U) != 0 ? take_number(4) : 0;
  std::u16string text;
  while (text.size() < length) {
    if (rest_.empty()) {
      flags = take_number(1);
      continue;
    }
    const std::size_t width = 1 + (flags & 1U);
    text += static_cast<char16_t>(BinaryView{rest_}.number(0, width));
    rest_.remove_prefix(width);
  }
  take_bytes(4 * runs + guide_bytes);
  return text;
}

}  // namespace synthctl
