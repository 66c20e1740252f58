#include "factor_panel.hpp"

#include <fmt/format.h>
#include <algorithm>
#include <cmath>

#include "base/random.hpp"

namespace synthctl::bench {
namespace {

constexpr Index kFactors = 4;

Vector normals(Random& random, Index count) {
  Vector values(count);
  for (double& value : values) value = random.normal();
  return values;
}

}  // namespace

void FactorPanel::write(const std::function<void(const std::string&)>& sink) const {
  Random random(seed);
  Matrix factors;
  for (Vector level = normals(random, kFactors); factors.rows() < periods; factors.append_row(level)) {
    for (double& value : level) value += 0.3 * random.normal();
    level[0] += selection == 0 ? 0 : 0.15;
  }
  Matrix mixes(0, kFactors);
  std::string text = cluster_size > 1 ? "unit,time,y,d,g" : "unit,time,y,d";
  for (Index k = 1; k <= covariates; ++k) {
    mixes.append_row(normals(random, kFactors));
    text += fmt::format(",x{}", k);
  }
  sink(text + "\n");
  Vector sizes = size_spread == 0 ? Vector(units) : normals(random, units);
  std::ranges::sort(sizes, std::greater{});
  Vector shared(periods);
  for (Index i = 0; i < units; ++i) {
    for (Index t = 1; t < periods && cluster_size > 1 && i % cluster_size == 0; ++t)
      shared[t] = shared[t - 1] + 0.3 * random.normal();
    Vector loadings = normals(random, kFactors);
    if (i < treated && selection != 0) loadings[0] = selection;
    Vector levels = mixes.times(loadings);
    for (double& level : levels) level += random.normal();
    text.clear();
    for (Index t = 1; t <= periods; ++t) {
      const bool on = i < treated && t >= first_start + i % starts;
      const double untreated = 20 + dot(loadings, factors.row(t - 1)) + 0.5 * random.normal() + shared[t - 1];
      const double outcome = untreated * std::exp(size_spread * sizes[i]) + (on ? effect : 0);
      text += fmt::format("u{},{},{:.6f},{:d}", i, t, outcome, on);
      if (cluster_size > 1) text += fmt::format(",g{}", i / cluster_size);
      for (const double level : levels) text += fmt::format(",{:.6f}", level + 0.1 * random.normal());
      text += '\n';
    }
    sink(text);
  }
}

}  // namespace synthctl::bench
