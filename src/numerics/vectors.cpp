#include "numerics/vectors.hpp"

#include <algorithm>
#include <numeric>

namespace synthctl {

double dot(Values left, Values right) { return std::inner_product(left.begin(), left.end(), right.begin(), 0.0); }

double sum(Values values) { return std::accumulate(values.begin(), values.end(), 0.0); }

double mean(Values values) { return sum(values) / static_cast<double>(values.size()); }

double median(Vector values) {
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::nth_element(values.begin(), middle, values.end());
  return values.size() % 2 == 1 ? *middle : (*middle + *std::max_element(values.begin(), middle)) / 2;
}

double quantile(Vector values, double share) {
  std::ranges::sort(values);
  const double position = share * static_cast<double>(values.size() - 1);
  const auto below = static_cast<Index>(position);
  const double above = values[std::min(below + 1, values.size() - 1)];
  return values[below] + (position - static_cast<double>(below)) * (above - values[below]);
}

double root_mean_square(Values values) { return std::sqrt(dot(values, values) / static_cast<double>(values.size())); }

double sample_variance(Values values) {
  if (values.size() < 2) return 0;
  const double centre = mean(values);
  double squares = 0;
  for (const double value : values) squares += (value - centre) * (value - centre);
  return squares / static_cast<double>(values.size() - 1);
}

double largest_difference(Values left, Values right) {
  double largest = 0;
  for (Index i = 0; i < left.size(); ++i) largest = std::max(largest, std::abs(left[i] - right[i]));
  return largest;
}

double typical_size(Values values) {
  Vector sizes;
  sizes.reserve(values.size());
  for (const double value : values) {
    if (value != 0) sizes.push_back(std::abs(value));
  }
  return sizes.empty() ? 1.0 : median(std::move(sizes));
}

Vector shares(Vector values) {
  const double total = sum(values);
  for (double& value : values) value /= total;
  return values;
}

Vector select(Values values, const Indices& positions) {
  Vector result(positions.size());
  for (Index i = 0; i < positions.size(); ++i) result[i] = values[positions[i]];
  return result;
}

Vector scatter(Values values, const Indices& positions, Index size) {
  Vector result(size);
  for (Index i = 0; i < positions.size(); ++i) result[positions[i]] = values[i];
  return result;
}

Indices first_indices(Index count) {
  Indices result(count);
  std::iota(result.begin(), result.end(), Index{0});
  return result;
}

Indices nonzero_positions(Values values) {
  Indices result;
  for (Index i = 0; i < values.size(); ++i) {
    if (values[i] != 0) result.push_back(i);
  }
  return result;
}

Indices ascending_order(Values values) {
  Indices order = first_indices(values.size());
  std::ranges::stable_sort(order, [&](Index left, Index right) { return values[left] < values[right]; });
  return order;
}

}  // namespace synthctl
