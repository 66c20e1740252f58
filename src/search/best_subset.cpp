#include "search/best_subset.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {
namespace {

class SubsetSearch {
 public:
  SubsetSearch(const std::vector<Objective>& objectives, Index size, Index node_limit)
      : objectives_(objectives), size_(size), node_limit_(node_limit) {
    for (const Objective& objective : objectives) {
      noise_.push_back((noise_.empty() ? tolerance::kLevel : tolerance::kNoLoss) *
                       typical_size(objective.rows->column_norms()));
    }
    noise_.push_back(tolerance::kSameStatistic);
  }

  BestSubset run(const Indices& columns) {
    best_.proved = true;
    explore(columns, {}, {});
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

  // Whether these losses beat the best so far. The first criterion that differs by more than rounding decides.
  [[nodiscard]] bool beats_best(const Vector& losses) const {
    for (Index k = 0; k < best_losses_.size(); ++k) {
      if (std::abs(losses[k] - best_losses_[k]) > tolerance::kCancelled * losses[k] + noise_[k])
        return losses[k] < best_losses_[k];
    }
    return best_losses_.empty();
  }

  // Searches the subsets of `allowed` in which the columns `kept` count towards the size. The fit on all of `allowed`
  // is the bound. If it uses too many columns, one of those with the largest weights must go, or all others: child i
  // keeps the first i of them and drops the next. The child that fills the subset is searched first, as it is a leaf.
  void explore(const Indices& allowed, Indices kept, Values guess) {
    if (best_.nodes >= node_limit_ && !best_losses_.empty()) {
      best_.proved = false;
      return;
    }
    ++best_.nodes;
    const auto fit = fit_region({.columns = allowed}, objectives_, guess);
    if (!fit) return;
    Vector bounds = losses(*fit);
    if (!beats_best(bounds)) return;
    Indices in_use = nonzero_positions(fit->weights);
    if (in_use.size() <= size_) {
      best_.weights = fit->weights;
      best_losses_ = std::move(bounds);
      return;
    }
    std::erase_if(in_use, [&](Index j) { return std::ranges::count(kept, j) > 0; });
    std::ranges::stable_sort(in_use, [&](Index a, Index b) { return fit->weights[a] > fit->weights[b]; });
    const Index already = kept.size();
    kept.insert(kept.end(), in_use.begin(), in_use.begin() + static_cast<std::ptrdiff_t>(size_ - already));
    explore(kept, kept, fit->weights);
    while (kept.size() > already) {
      Indices fewer = allowed;
      std::erase(fewer, kept.back());
      kept.pop_back();
      explore(fewer, kept, fit->weights);
    }
  }

  const std::vector<Objective>& objectives_;
  Index size_;
  Index node_limit_;
  Vector noise_;  // for each criterion, the difference that counts as rounding
  BestSubset best_;
  Vector best_losses_;
};

}  // namespace

BestSubset best_subset(const std::vector<Objective>& objectives, const Indices& columns, Index size, Index node_limit) {
  return SubsetSearch(objectives, size, node_limit).run(columns);
}

}  // namespace synthctl
