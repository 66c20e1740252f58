#include "numerics/vectors.hpp"

#include <algorithm>
#include <array>
#include <numeric>

namespace synthctl {
namespace {

constexpr Index kShortList = 128;

// The median of at most kShortList values. It is a quickselect whose passes have no branch on the
// data: each value is written to both ends of another buffer, and kept at one. In so short a list, wrongly predicted
// branches take most of the time of std::nth_element.
double median_of_few(const double* values, Index count) {
  std::array<std::array<double, kShortList>, 2> buffers;  // NOLINT(*-member-init): written before it is read
  const bool is_even = count % 2 == 0;
  Index rank = count / 2;
  double next_lower = -kInfinity;  // the largest value that has been discarded as too small
  for (Index pass = 0;; ++pass) {
    const double pivot = values[count / 2];
    double* parted = buffers[pass % 2].data();
    Index below = 0;
    Index above = count;  // where the values above the pivot begin
    for (Index i = 0; i < count; ++i) {
      const double value = values[i];
      parted[below] = parted[above - 1] = value;
      below += static_cast<Index>(value < pivot);
      above -= static_cast<Index>(value > pivot);
    }
    if (rank < below) {
      values = parted;
      count = below;
    } else if (rank >= above) {
      next_lower = pivot;
      values = parted + above;
      count -= above;
      rank -= above;
    } else {
      if (!is_even) return pivot;
      for (Index i = 0; i < below; ++i) next_lower = std::max(next_lower, parted[i]);
      return (pivot + (rank > below ? pivot : next_lower)) / 2;
    }
  }
}

}  // namespace

double dot(Values left, Values right) { return std::inner_product(left.begin(), left.end(), right.begin(), 0.0); }

double sum(Values values) { return std::accumulate(values.begin(), values.end(), 0.0); }

double mean(Values values) { return sum(values) / static_cast<double>(values.size()); }

double median(Vector values) {
  if (values.size() <= kShortList) return median_of_few(values.data(), values.size());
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
  Vector sizes(values.size());
  Index count = 0;
  for (const double value : values) {
    sizes[count] = std::abs(value);
    count += static_cast<Index>(value != 0);
  }
  sizes.resize(count);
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
  result.reserve(values.size() - static_cast<Index>(std::ranges::count(values, 0.0)));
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
