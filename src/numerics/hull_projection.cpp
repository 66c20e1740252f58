#include "numerics/hull_projection.hpp"

#include <algorithm>

namespace synthctl {
namespace {

constexpr double kClearEdge = 1e-4;  // of a typical point; far above any rounding

}  // namespace

HullProjection::HullProjection(Dense points) : points_(std::move(points)), weights_{1.0} {
  Vector lengths;
  for (Index j = 0; j < columns_of(points_); ++j) lengths.push_back(points_.col(j).norm());
  size_ = typical_size(lengths);
  face_ = {static_cast<Index>(std::ranges::min_element(lengths) - lengths.begin())};
  factorise(0);
}

// Gram and Schmidt's, twice over, of the edges from the face's first point. Those to its first `kept` points stand.
// False if an edge keeps no more than `least` of its length.
bool HullProjection::factorise(Index kept, double least) {
  const auto edges = std::ssize(face_) - 1;
  directions_.conservativeResize(points_.rows(), edges);
  triangle_.conservativeResize(edges, edges);
  for (Eigen::Index k = std::max<Eigen::Index>(0, static_cast<Eigen::Index>(kept) - 1); k < edges; ++k) {
    Column edge = points_.col(face_[k + 1]) - points_.col(face_[0]);
    const double length = edge.norm();
    triangle_.col(k).setZero();
    for (int pass = 0; pass < 2; ++pass) {
      const Column parts = directions_.leftCols(k).transpose() * edge;
      edge.noalias() -= directions_.leftCols(k) * parts;
      triangle_.col(k).head(k) += parts;
    }
    triangle_(k, k) = edge.norm();
    if (triangle_(k, k) <= least * length) return false;
    directions_.col(k) = edge / triangle_(k, k);
  }
  return true;
}

// Towards the nearest point of the face's plane, dropping each point whose weight reaches zero.
void HullProjection::move_within_face() {
  for (;;) {
    const Column parts = directions_.transpose() * (target_ - points_.col(face_[0]));
    Vector goal(face_.size());
    for (Index k = face_.size() - 1; k-- > 0;) {
      double rest = parts[k];
      for (Index i = k + 1; i + 1 < face_.size(); ++i) rest -= triangle_(k, i) * goal[i + 1];
      goal[k + 1] = rest / triangle_(k, k);
    }
    goal[0] = 1 - sum(goal);
    double step = 1;
    Index blocking = face_.size();
    for (Index k = 0; k < face_.size(); ++k) {
      if (goal[k] >= 0 || weights_[k] >= step * (weights_[k] - goal[k])) continue;
      step = weights_[k] / (weights_[k] - goal[k]);
      blocking = k;
    }
    for (Index k = 0; k < face_.size(); ++k) weights_[k] = std::max(0.0, weights_[k] + step * (goal[k] - weights_[k]));
    if (blocking == face_.size()) break;
    face_.erase(face_.begin() + static_cast<std::ptrdiff_t>(blocking));
    weights_.erase(weights_.begin() + static_cast<std::ptrdiff_t>(blocking));
    factorise(blocking);
  }
  weights_ = shares(std::move(weights_));
  nearest_.setZero(points_.rows());
  for (Index k = 0; k < face_.size(); ++k) nearest_ += weights_[k] * points_.col(face_[k]);
}

bool HullProjection::project(const Column& target) {
  target_ = target;
  const Indices before = face_;
  move_within_face();
  for (Index pivot = 0; pivot < 20 * (rows_of(points_) + 10); ++pivot) {
    const Column pull = target_ - nearest_;
    const Column slopes = (points_.transpose() * pull).array() - nearest_.dot(pull);
    double steepest = 8 * tolerance::kLastBits * size_ * (size_ + pull.norm());
    Index entering = columns_of(points_);
    for (Index j = 0; j < columns_of(points_); ++j) {
      if (slopes[j] <= steepest || std::ranges::count(face_, j) > 0) continue;
      steepest = slopes[j];
      entering = j;
    }
    if (entering == columns_of(points_)) break;
    face_.push_back(entering);
    if (!factorise(face_.size() - 1, tolerance::kCancelled)) {
      face_.pop_back();
      factorise(face_.size());
      break;
    }
    weights_.push_back(0);
    move_within_face();
    if (face_.back() != entering) break;  // its slope was rounding
  }
  return face_ != before;
}

// The points that some other mix with the same nearest point might use.
Indices HullProjection::candidates() const {
  const Column pull = target_ - nearest_;
  const double least = nearest_.dot(pull) - tolerance::kNoMultiplier * size_ * (size_ + pull.norm());
  Indices result = first_indices(columns_of(points_));
  std::erase_if(result, [&](Index j) { return points_.col(j).dot(pull) < least && std::ranges::count(face_, j) == 0; });
  return result;
}

bool HullProjection::are_clearly_independent(const Indices& candidates) const {
  const auto has_clear_edges = [&](const HullProjection& hull) {
    return (hull.triangle_.diagonal().array() > kClearEdge * size_).all();
  };
  if (candidates.size() == face_.size()) return has_clear_edges(*this);
  HullProjection wider = *this;
  for (const Index j : candidates) {
    if (std::ranges::count(face_, j) == 0) wider.face_.push_back(j);
  }
  return wider.face_.size() <= rows_of(points_) + 1 && wider.factorise(face_.size()) && has_clear_edges(wider);
}

SimplexFit HullProjection::evenest_mix() const {
  const Indices columns = candidates();
  if (std::ranges::min(weights_) > tolerance::kNoWeight && are_clearly_independent(columns)) return {weights()};
  const Dense offsets = points_.colwise() - nearest_;
  const Matrix rows = to_matrix((offsets.array().abs() > tolerance::kCancelled * size_).select(offsets, 0.0));
  return evenest_exact_fit(columns, rows, size_, weights());
}

}  // namespace synthctl
