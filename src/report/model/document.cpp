#include "report/model/document.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace synthctl {

const char* verdict_text(Verdict verdict) {
  switch (verdict) {
    case Verdict::yes: return "yes";
    case Verdict::no: return "no";
    case Verdict::cannot_tell: return "cannot tell";
    default: return "not a test";
  }
}

Document at_length(Document document, Length length) {
  const Index most = length == Length::brief ? 15 : 60;
  if (length == Length::full && !document.description.empty()) document.subtitle += " " + document.description;
  for (Section& section : document.sections) {
    std::erase_if(section.passages, [&](const Passage& passage) { return passage.only && passage.only != length; });
    for (Passage& passage : section.passages) {
      std::vector<Names>& rows = passage.table.rows;
      if (passage.table.file.empty() || rows.size() <= most + 2) continue;
      const Index more = rows.size() - most;
      rows.resize(most);
      rows.push_back({fmt::format("and {} more, in {}", more, passage.table.file)});
    }
  }
  return document;
}

std::string weight_text(double weight) {
  if (std::abs(weight) >= 0.00005) return fmt::format("{:.4f}", weight);
  if (weight > 0) return "<0.0001";
  return weight < 0 ? "-0.0000" : "0";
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

std::string range_text(const Interval& interval, int digits) {
  if (std::isinf(interval.lower) && std::isinf(interval.upper)) return interval.lower < 0 ? "any value" : "infinite";
  const Names ends = aligned_texts(Vector{interval.lower, interval.upper}, digits);
  if (std::isinf(interval.lower)) return ends[1] + " or less";
  return std::isinf(interval.upper) ? ends[0] + " or more" : ends[0] + " to " + ends[1];
}

std::string p_text(double p_value) {
  return p_value < 0.001 ? fmt::format("{:.2g}", p_value) : fmt::format("{:.3f}", p_value);
}

std::string level_text(double level) { return fmt::format("{:g}%", std::round(1000 * level) / 10); }

}  // namespace synthctl
