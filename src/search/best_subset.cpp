#include "search/best_subset.hpp"

#include <algorithm>
#include <cmath>

#include "numerics/gram_simplex.hpp"

namespace synthctl {
namespace {

class SubsetSearch {
 public:
  SubsetSearch(const std::vector<Objective>& objectives, Index size, Index node_limit)
      : objectives_(objectives),
        size_(size),
        node_limit_(node_limit),
        quick_(GramMatrix(*objectives.front().rows, objectives.front().weights)) {
    for (const Objective& objective : objectives) {
      noise_.push_back((noise_.empty() ? tolerance::kLevel : tolerance::kNoLoss) *
                       typical_size(objective.rows->column_norms()));
    }
    noise_.push_back(tolerance::kSameStatistic);
  }

  BestSubset run(const Indices& columns) {
    best_.proved = true;
    quick_.allow_only(columns);
    explore({});
    best_.loss = best_losses_.front() * best_losses_.front();
    return best_;
  }

 private:
  // The criteria by which fits are compared, in order: the square root of each objective, and then the length of w.
  [[nodiscard]] Vector losses(const SimplexFit& fit) const {
    Vector result;
    for (const Objective& objective : objectives_) {
      Vector misses = result.empty() ? fit.misses : objective.rows->times(fit.weights);
      for (Index i = 0; i < objective.weights.size(); ++i) misses[i] *= std::sqrt(objective.weights[i]);
      result.push_back(norm(misses));
    }
    result.push_back(norm(fit.weights));
    return result;
  }

  // Whether these losses beat the best so far. The first criterion that differs by more than rounding decides. If none
  // does, the fit whose columns come first wins, so that the order of the search cannot decide.
  [[nodiscard]] bool beats_best(const Vector& losses, const Vector& weights) const {
    for (Index k = 0; k < best_losses_.size(); ++k) {
      if (std::abs(losses[k] - best_losses_[k]) > tolerance::kCancelled * losses[k] + noise_[k])
        return losses[k] < best_losses_[k];
    }
    return best_losses_.empty() || nonzero_positions(weights) < nonzero_positions(best_.weights);
  }

  // Values of the first objective within this range may tie with the best so far.
  [[nodiscard]] Interval tying_losses() const {
    if (best_losses_.empty()) return {.lower = kInfinity, .upper = kInfinity};
    const double margin = 2 * (tolerance::kCancelled * best_losses_.front() + noise_.front());
    const double least = std::max(0.0, best_losses_.front() - margin);
    const double most = best_losses_.front() + margin;
    return {.lower = least * least, .upper = most * most};
  }

  [[nodiscard]] Indices allowed_columns() const {
    Indices columns = first_indices(objectives_.front().rows->columns());
    std::erase_if(columns, [&](Index j) { return !quick_.allows(j); });
    return columns;
  }

  // The fit on all allowed columns is a node's bound. This returns the columns of that fit, the heaviest first, or none
  // if the node is settled. The quick solver decides where its rounding error cannot matter. Every fit that may become
  // the best one comes from fit_region.
  Indices columns_to_branch_on() {
    const bool has_descended = quick_.descend();
    Indices in_use = quick_.face().columns;
    Vector weights = quick_.face().weights;
    if (has_descended && quick_.loss_bounds().lower > tying_losses().upper) return {};
    if (!has_descended || in_use.size() <= size_ || quick_.loss_bounds().upper >= tying_losses().lower) {
      const Vector guess = scatter(weights, in_use, objectives_.front().rows->columns());
      const auto fit = fit_region({.columns = allowed_columns()}, objectives_, guess);
      if (!fit) return {};
      Vector bounds = losses(*fit);
      if (!beats_best(bounds, fit->weights)) return {};
      in_use = nonzero_positions(fit->weights);
      weights = select(fit->weights, in_use);
      if (in_use.size() <= size_) {
        best_.weights = fit->weights;
        best_losses_ = std::move(bounds);
        return {};
      }
    }
    Indices order = first_indices(in_use.size());
    std::ranges::sort(order, {}, [&](Index k) { return std::pair(-weights[k], in_use[k]); });
    for (Index& k : order) k = in_use[k];
    return order;
  }

  // Searches the subsets of the allowed columns in which the columns `kept` count towards the size. If only one place
  // is left, a bound on each candidate for it rules out most of them, or all, for the price of one pivot.
  void explore(const Indices& kept) {
    if (best_.nodes >= node_limit_ && !best_losses_.empty()) {
      best_.proved = false;
      return;
    }
    ++best_.nodes;
    if (kept.size() + 1 < size_) return branch(kept);
    Indices columns = kept.size() < size_ ? quick_.useful_additions(kept, tying_losses().upper) : Indices{};
    if (columns.empty() && kept.size() < size_) return;
    columns.insert(columns.end(), kept.begin(), kept.end());
    const Indices before = allowed_columns();
    quick_.allow_only(columns);
    branch(kept);
    quick_.allow_only(before);
  }

  // If the node's fit uses too many columns, one of those with the largest weights must go, or all others: child i
  // keeps the first i of them and drops the next. The child that fills the subset is searched first, as it is a leaf.
  void branch(Indices kept) {
    Indices heaviest = columns_to_branch_on();
    if (heaviest.empty()) return;
    std::erase_if(heaviest, [&](Index j) { return std::ranges::count(kept, j) > 0; });
    const Index already = kept.size();
    kept.insert(kept.end(), heaviest.begin(), heaviest.begin() + static_cast<std::ptrdiff_t>(size_ - already));
    const GramSimplex::Face start = quick_.face();
    // Where two places or more are free, the leaf is left to the child with one free place, whose bounds cover it.
    const bool is_last_place = already + 1 == size_;
    if (!is_last_place) kept.pop_back();
    explore(kept);
    while (kept.size() > already) {
      const Index dropped = kept.back();
      kept.pop_back();
      quick_.return_to(start);
      quick_.forbid(dropped);
      explore(kept);
      quick_.allow(dropped);
    }
  }

  const std::vector<Objective>& objectives_;
  Index size_;
  Index node_limit_;
  GramSimplex quick_;  // for the first objective; it also keeps the set of allowed columns
  Vector noise_;       // for each criterion, the difference that counts as rounding
  BestSubset best_;
  Vector best_losses_;
};

}  // namespace

BestSubset best_subset(const std::vector<Objective>& objectives, const Indices& columns, Index size, Index node_limit) {
  return SubsetSearch(objectives, size, node_limit).run(columns);
}

}  // namespace synthctl
