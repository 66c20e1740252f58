#include "search/floor_bounds.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {
namespace {

constexpr int kMostTangentRounds = 20;
// A round stalls if it closes less than this share of the gap. Two stalls in a row end the rounds.
constexpr double kLeastGain = 0.03;
// The newest tangents stay even if they are loose, as the next solutions are likely to meet them again.
constexpr Index kNewestTangents = 4;
// A donor's share of the duality gap counts this many times as much as a sign's error.
constexpr double kDonorFactor = 3;
// A fact that is broken by less than this is not worth a split.
constexpr double kLeastBreach = 1e-3;
// From this floor upwards, the relaxed witness is a better guide than a conflict even where no tangent binds.
constexpr double kHighFloor = 1e-3;

bool binds(const Cut& cut, Values mismatches) { return cut.at(mismatches) <= tolerance::kRoughMismatch; }

}  // namespace

FloorBounds::FloorBounds(const ScaledProblem& problem, Relaxation& relaxation)
    : problem_(problem),
      relaxation_(relaxation),
      unscaled_(problem),
      witness_(unscaled_),
      ranges_(widest_ranges(problem)) {}

void FloorBounds::narrow(const RangeEnd& end) {
  (end.side > 0 ? ranges_[end.predictor].upper : ranges_[end.predictor].lower) = end.end;
}

// The ranges under a node's signs, widened by the rounding of the change of units.
Ranges FloorBounds::unscaled_ranges(const Marks& marks) const {
  Ranges result;
  for (Index m = 0; m < ranges_.size(); ++m) {
    const auto [lower, upper] = std::minmax(ranges_[m].lower, ranges_[m].upper);
    Interval range{.lower = unscaled_.units[m] * (lower - tolerance::kLastBits * std::abs(lower)),
                   .upper = unscaled_.units[m] * (upper + tolerance::kLastBits * std::abs(upper))};
    const Mark mark = marks[problem_.donors() + m];
    if (mark == Mark::plus) range = {.lower = std::max(range.lower, 0.0), .upper = std::max(range.upper, 0.0)};
    if (mark == Mark::minus) range = {.lower = std::min(range.lower, 0.0), .upper = std::min(range.upper, 0.0)};
    result.push_back(range);
  }
  return result;
}

Vector FloorBounds::mismatches_of(const SparseWeights& weights) const {
  Vector mismatches(ranges_.size());
  for (Index m = 0; m < mismatches.size(); ++m) mismatches[m] = problem_.mismatch(m, weights);
  return mismatches;
}

bool FloorBounds::is_held_by_tangent(const Cuts& cuts, const SparseWeights& weights) const {
  if (problem_.floor >= kHighFloor) return true;
  const Vector mismatches = mismatches_of(weights);
  return std::ranges::any_of(cuts, [&](const Cut& cut) { return cut.is_tangent() && binds(cut, mismatches); });
}

void FloorBounds::drop_loose_tangents(Cuts& cuts, const SparseWeights& weights) const {
  if (cuts.size() <= kNewestTangents) return;
  const Vector mismatches = mismatches_of(weights);
  const auto is_loose = [&](const Cut& cut) { return cut.is_tangent() && !binds(cut, mismatches); };
  const auto newest = cuts.end() - kNewestTangents;
  cuts.erase(std::remove_if(cuts.begin(), newest, is_loose), newest);
}

double FloorBounds::raise(const Marks& marks, Cuts& cuts, SparseWeights& weights, double bound, Levels levels) {
  const Ranges ranges = unscaled_ranges(marks);
  for (int round = 0, stalls = 0; round < kMostTangentRounds && stalls < 2; ++round) {
    SparseWeights alpha = witness_.refute(marks, ranges, unscaled_.times(weights));
    auto tangent = tangent_cut(unscaled_, ranges, std::move(alpha), weights);
    if (!tangent) break;
    cuts.push_back(std::move(*tangent));
    drop_loose_tangents(cuts, weights);
    relaxation_.set_cuts(cuts);
    relaxation_.load(marks, weights, {});
    const double before = bound;
    bound = std::max(bound, relaxation_.solve(weights));
    if (bound > std::min(levels.closing, levels.stopping)) break;
    stalls = bound - before <= kLeastGain * std::min(levels.closing - before, before) ? stalls + 1 : 0;
  }
  return bound;
}

// A true witness has w_j (u'X_j - mu) = 0 for each donor, and each u_m between f r_m and r_m. The breach of a fact says
// how much the child that keeps it can gain, and the cost of negating it how much the other child can. The score is the
// breach times the fourth root of that cost.
std::optional<Fact> FloorBounds::choose_split(const Marks& marks, const SparseWeights& weights) {
  if (!witness_.has_point()) return std::nullopt;
  const Index donors = problem_.donors();
  Vector breaches(problem_.subjects());
  Facts broken;
  for (const auto& [donor, weight] : weights) {
    breaches[donor] = kDonorFactor * weight * witness_.slack(donor);
    broken.emplace_back(donor, Mark::tight);
  }
  for (Index m = 0; m < ranges_.size(); ++m) {
    breaches[donors + m] = witness_.sign_error(m);
    broken.emplace_back(donors + m, problem_.mismatch(m, weights) < 0 ? Mark::minus : Mark::plus);
  }
  std::erase_if(
      broken, [&](Fact fact) { return marks[fact.subject] != Mark::open || !(breaches[fact.subject] > kLeastBreach); });
  if (broken.empty()) return std::nullopt;
  relaxation_.load(marks, weights, {});
  relaxation_.sort_by_cost(broken);
  return std::ranges::max(broken, {}, [&](Fact fact) {
    return breaches[fact.subject] *
           std::sqrt(std::sqrt(relaxation_.cost(fact) + tolerance::kNoLoss * tolerance::kNoLoss));
  });
}

Vector FloorBounds::suggested_weights() const {
  Vector result;
  for (Index m = 0; witness_.has_point() && m < ranges_.size(); ++m) result.push_back(witness_.predictor_weight(m));
  return result;
}

}  // namespace synthctl
