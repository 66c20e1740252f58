#include "panel/printed_digits.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <optional>
#include <string_view>

#include "base/portable_math.hpp"
#include "numerics/lattice.hpp"

namespace synthctl {
namespace {

// Only this many significant digits are read, because arithmetic in doubles leaves noise in the later ones.
constexpr int kTrustedDigits = 13;

struct Digits {
  int first;  // the power of ten of the leading digit
  int count;  // the significant digits, without trailing zeros
};

// The trusted digits of a number from 1e-9 to 1e13, without printing it. Its product with an exact power of ten has an
// error below 0.001, so it is rounded as the number's own decimals are unless it lies near a half.
std::optional<Digits> digits_by_scaling(double size) {
  if (!(size > 1e-9 && size < 1e13)) return std::nullopt;
  Digits digits{.first = kTrustedDigits - 1, .count = kTrustedDigits};
  double power = 1;
  for (; size * power < 1e12; power *= 10) --digits.first;
  const double scaled = size * power;
  auto whole = static_cast<std::uint64_t>(std::llround(scaled));
  if (std::abs(scaled - static_cast<double>(whole)) > 0.49 || scaled > 1e13 - 1) return std::nullopt;
  for (; whole % 10 == 0; whole /= 10) --digits.count;
  return digits;
}

// Finds the digits of a positive number. A number that a float holds is judged by the float's shortest decimal, since
// it was probably stored in single precision.
Digits digits_of(double size) {
  std::array<char, 32> buffer{};
  char* const start = buffer.data();
  const bool is_single = size < 1e30 && size > 1e-30 && clean_difference(size, static_cast<float>(size)) == 0;
  if (const auto digits = is_single ? std::nullopt : digits_by_scaling(size)) return *digits;
  const char* const end =
      is_single
          ? std::to_chars(start, start + buffer.size(), static_cast<float>(size), std::chars_format::scientific).ptr
          : std::to_chars(start, start + buffer.size(), size, std::chars_format::scientific, kTrustedDigits - 1).ptr;
  const std::string_view text(start, static_cast<Index>(end - start));
  const Index mark = text.find('e');
  Digits digits{.first = 0, .count = static_cast<int>(std::max<Index>(1, text.substr(0, mark).find_last_not_of("0.")))};
  std::from_chars(start + mark + (text[mark + 1] == '+' ? 2 : 1), end, digits.first);
  return digits;
}

}  // namespace

Vector rounding_steps(Values values) {
  std::vector<Digits> digits;
  int last = 300;  // the power of ten of the finest digit in any value
  int most = 0;    // the most significant digits of any value
  Vector differences;
  for (const double value : values) {
    differences.push_back(clean_difference(value, values.front()));
    digits.push_back(value == 0 ? Digits{.first = -300, .count = 0} : digits_of(std::abs(value)));
    if (value != 0) last = std::min(last, digits.back().first - digits.back().count + 1);
    most = std::max(most, digits.back().count);
  }
  if (most == 0) return Vector(values.size());
  const double least = std::max(lattice_step(differences).value_or(0), portable::power_of_ten(last));
  Vector steps;
  for (const Digits& own : digits) {
    const int place = own.first - most + 1;
    steps.push_back(place > last ? std::max(least, portable::power_of_ten(place)) : least);
  }
  return steps;
}

}  // namespace synthctl
