#include "base/text_decoder.hpp"

#include <algorithm>
#include <cstdint>

#include "base/diagnostics.hpp"
#include "base/limits.hpp"
#include "base/text.hpp"
#include "base/utf8.hpp"

namespace synthctl {
namespace {

using namespace std::string_view_literals;

constexpr std::size_t kBlockBytes = std::size_t{1} << 18U;

// Looks for a byte-order mark. Without one, UTF-16 still shows, because each ASCII character has a zero byte: the
// second in little-endian order, and the first in big-endian order.
std::string detect_encoding(std::string_view head) {
  if (head.starts_with("\xFF\xFE\0\0"sv)) return "UTF-32LE";
  if (head.starts_with("\0\0\xFE\xFF"sv)) return "UTF-32BE";
  if (head.starts_with("\xFF\xFE")) return "UTF-16LE";
  if (head.starts_with("\xFE\xFF")) return "UTF-16BE";
  std::size_t even_zeros = 0;
  std::size_t odd_zeros = 0;
  for (std::size_t i = 0; i < head.size(); ++i) {
    if (head[i] == 0) ++(i % 2 == 0 ? even_zeros : odd_zeros);
  }
  if (odd_zeros > head.size() / 4 && even_zeros <= odd_zeros / 8) return "UTF-16LE";
  if (even_zeros > head.size() / 4 && odd_zeros <= even_zeros / 8) return "UTF-16BE";
  return "UTF-8";
}

std::unique_ptr<Converter> open_converter(const std::string& encoding) {
  auto converter = Converter::open(encoding);
  if (!converter) {
    fail("read.encoding: {} is not a known encoding. Try \"UTF-8\", \"windows-1252\" or one from `iconv -l`.",
         in_quotes(encoding));
  }
  return converter;
}

}  // namespace

TextDecoder::TextDecoder(Input& input, std::string encoding)
    : input_(input), encoding_(std::move(encoding)), may_guess_(encoding_.empty()) {
  if (may_guess_) encoding_ = detect_encoding(input.peek(256));
  if (fold(encoding_) != "utf-8") converter_ = open_converter(encoding_);
}

// Appends the next piece of the input to `pending_`, without byte-order marks at the start of the file, and with "\r\n"
// and "\r" turned into "\n". Returns false at the end of the input.
bool TextDecoder::decode_more() {
  std::size_t start = pending_.size();
  if (!input_.read(converter_ ? undecoded_ : pending_, kBlockBytes)) {
    if (!undecoded_.empty()) fail("{} ends in the middle of a {} character. Save it again.", input_.name(), encoding_);
    return converter_ && converter_->flush(pending_);
  }
  if (converter_ && !converter_->convert(undecoded_, pending_)) {
    fail("{} is not valid {}. Save it as UTF-8, or name its encoding in read.encoding.", input_.name(), encoding_);
  }
  while (at_start_ && pending_.starts_with("\xEF\xBB\xBF")) pending_.erase(0, 3);
  at_start_ = false;
  if (!after_return_ && pending_.find('\r', start) == std::string::npos) return true;
  for (std::size_t i = start; i < pending_.size(); ++i) {
    const char letter = pending_[i];
    if (letter != '\n' || !after_return_) pending_[start++] = letter == '\r' ? '\n' : letter;
    after_return_ = letter == '\r';
  }
  pending_.resize(start);
  return true;
}

std::string repair_utf8(std::string_view text) {
  const auto converter = open_converter("WINDOWS-1252");
  std::string repaired;
  while (!text.empty()) {
    const std::string_view before = text;
    const char32_t letter = utf8::take(text);
    std::string byte(before.substr(0, 1));
    const bool stray = letter == utf8::kReplacement && before.size() - text.size() == 1;
    if (!stray || !converter->convert(byte, repaired)) utf8::append(repaired, letter);
  }
  return repaired;
}

bool TextDecoder::next_block(std::string& block) {
  std::size_t end = std::string::npos;
  while (end == std::string::npos) {
    if (pending_.size() > limits::kLineBytes) {
      fail("{} has a line longer than the limit of {} MiB. Check that it is a text file.", input_.name(),
           limits::kLineBytes >> 20U);
    }
    if (!decode_more()) {
      if (pending_.ends_with('\x1A')) pending_.pop_back();  // DOS programs end a file with Ctrl-Z.
      if (pending_.empty()) return false;
      pending_ += '\n';
    }
    end = pending_.rfind('\n');
  }
  block.swap(pending_);
  pending_.assign(block, end + 1);
  block.resize(end + 1);
  if (block.find('\0') != std::string::npos) {
    fail("{} is a binary file of no format that can be read, or damaged text. Save it as UTF-8 text.", input_.name());
  }
  if (utf8::is_valid(block)) return true;
  if (!may_guess_) fail("{} is not valid UTF-8. Name its true encoding in read.encoding.", input_.name());
  guessed_code_page_ = true;
  block = repair_utf8(block);
  return true;
}

DecodedText decode_text(Input input) {
  TextDecoder decoder(input, "");
  std::string text;
  for (std::string block; decoder.next_block(block);) text += block;
  return {.text = std::move(text), .guessed_code_page = decoder.guessed_code_page()};
}

}  // namespace synthctl
