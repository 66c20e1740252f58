#include "output/prose/document.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace synthctl {

void shorten_table(DisplayTable& table, Length length, std::string_view file) {
  const Index most = length == Length::brief ? 15 : 60;
  if (table.rows.size() <= most + 2) return;
  const Index more = table.rows.size() - most;
  table.rows.resize(most);
  table.rows.push_back({fmt::format("and {} more, in {}", more, file)});
}

std::string weight_text(double weight) {
  if (std::abs(weight) >= 0.00005) return fmt::format("{:.4f}", weight);
  return weight > 0 ? "<0.0001" : (weight < 0 ? "-0.0000" : "0");
}

std::string percent_text(double share) {
  if (share > 0 && share < 0.00005) return "<0.01%";
  return share == 0 ? "0%" : fmt::format("{:.2f}%", 100 * share);
}

Names aligned_texts(Values values, int digits) {
  double largest = 0;
  for (const double value : values) largest = std::isfinite(value) ? std::max(largest, std::abs(value)) : largest;
  const int exponent = largest == 0 ? 0 : static_cast<int>(std::floor(std::log10(largest)));
  const int decimals = std::max(0, digits - 1 - exponent);
  Names texts;
  for (const double value : values) {
    if (!std::isfinite(value) || exponent < -5 || exponent > 12) {
      texts.push_back(rounded_text(value, digits));
    } else {
      texts.push_back(fmt::format("{:.{}f}", std::abs(value) < 0.5 * std::pow(10.0, -decimals) ? 0 : value, decimals));
    }
  }
  return texts;
}

}  // namespace synthctl
