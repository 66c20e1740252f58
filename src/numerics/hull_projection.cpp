#include "numerics/hull_projection.hpp"

#include <algorithm>

namespace synthctl {

HullProjection::HullProjection(Dense points) : points_(std::move(points)), weights_{1.0} {
  Vector lengths;
  for (Index j = 0; j < columns_of(points_); ++j) lengths.push_back(points_.col(j).norm());
  size_ = typical_size(lengths);
  face_ = {static_cast<Index>(std::ranges::min_element(lengths) - lengths.begin())};
  factorise(0);
}

// Factorises the edges that lead from the face's first point to its other points, by Gram-Schmidt with a second pass
// for accuracy. The factors for the first `kept` points are still valid, and are reused. Returns false if the part of
// an edge that is orthogonal to the earlier edges is no more than `least` times its length.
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

// Moves the weights towards the point of the face's affine hull that is nearest to the target. A point whose weight
// reaches zero on the way leaves the face, and the move starts again.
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
    const Column residual = target_ - nearest_;
    const Column slopes = (points_.transpose() * residual).array() - nearest_.dot(residual);
    double steepest = 8 * tolerance::kLastBits * size_ * (size_ + residual.norm());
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
    if (face_.back() != entering) break;  // the new point left at once, so its slope was only rounding error
  }
  return face_ != before;
}

// The points that other weights with the same nearest point might use: those on the hyperplane that supports the hull
// at the nearest point.
Indices HullProjection::candidates() const {
  const Column residual = target_ - nearest_;
  const double least = nearest_.dot(residual) - tolerance::kNoMultiplier * size_ * (size_ + residual.norm());
  Indices result = first_indices(columns_of(points_));
  std::erase_if(result,
                [&](Index j) { return points_.col(j).dot(residual) < least && std::ranges::count(face_, j) == 0; });
  return result;
}

// Whether the candidates are affinely independent by a wide margin, in which case the weights are unique.
bool HullProjection::are_clearly_independent(const Indices& candidates) const {
  const auto has_clear_edges = [&](const HullProjection& hull) {
    return (hull.triangle_.diagonal().array() > tolerance::kClearEdge * size_).all();
  };
  if (candidates.size() == face_.size()) return has_clear_edges(*this);
  HullProjection wider = *this;
  for (const Index j : candidates) {
    if (std::ranges::count(face_, j) == 0) wider.face_.push_back(j);
  }
  return wider.face_.size() <= rows_of(points_) + 1 && wider.factorise(face_.size()) && has_clear_edges(wider);
}

SimplexFit HullProjection::least_norm_weights() const {
  const Indices columns = candidates();
  if (std::ranges::min(weights_) > tolerance::kNoWeight && are_clearly_independent(columns))
    return {.weights = weights()};
  const Dense offsets = points_.colwise() - nearest_;
  const Matrix rows = to_matrix((offsets.array().abs() > tolerance::kCancelled * size_).select(offsets, 0.0));
  return least_norm_exact_fit(columns, rows, size_, weights());
}

}  // namespace synthctl
