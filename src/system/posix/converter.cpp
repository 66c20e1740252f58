#include "system/converter.hpp"

#include <iconv.h>

#include <array>
#include <cerrno>
#include <cstdint>

namespace synthctl {
namespace {

class Iconv final : public Converter {
 public:
  explicit Iconv(iconv_t state) : state_(state) {}
  Iconv(const Iconv&) = delete;
  Iconv& operator=(const Iconv&) = delete;
  ~Iconv() override { iconv_close(state_); }

  bool convert(std::string& source, std::string& target) override {
    const std::size_t start = target.size();
    target.resize(start + 4 * source.size());
    char* in = source.data();
    char* out = target.data() + start;
    std::size_t in_left = source.size();
    std::size_t out_left = 4 * source.size();
    const bool stopped = iconv(state_, &in, &in_left, &out, &out_left) == static_cast<std::size_t>(-1);
    const bool invalid = stopped && errno == EILSEQ;
    target.resize(target.size() - out_left);
    source.erase(0, source.size() - in_left);
    return !invalid;
  }

  // For some encodings iconv holds a letter back, in case a combining accent follows.
  bool flush(std::string& target) override {
    std::array<char, 32> held{};
    char* out = held.data();
    std::size_t left = held.size();
    iconv(state_, nullptr, nullptr, &out, &left);
    target.append(held.data(), out);
    return out != held.data();
  }

 private:
  iconv_t state_;
};

}  // namespace

std::unique_ptr<Converter> Converter::open(const std::string& encoding) {
  iconv_t state = iconv_open("UTF-8", encoding.c_str());
  return reinterpret_cast<std::intptr_t>(state) == -1 ? nullptr : std::make_unique<Iconv>(state);
}

}  // namespace synthctl
