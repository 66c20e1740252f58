#include "numerics/hull_projection.hpp"

#include <algorithm>

namespace synthctl {

HullProjection::HullProjection(Dense points) : points_(std::move(points)), weights_{1.0} {
  Vector lengths;
  for (Index j = 0; j < columns_of(points_); ++j) lengths.push_back(points_.col(j).norm());
  size_ = typical_size(lengths);
  face_ = {static_cast<Index>(std::ranges::min_element(lengths) - lengths.begin())};
  factorise();
}

// Gram and Schmidt's, twice over, of the edges from the first point. False if the last depends on the others.
bool HullProjection::factorise() {
  const auto edges = std::ssize(face_) - 1;
  directions_.resize(points_.rows(), edges);
  triangle_.setZero(edges, edges);
  for (Eigen::Index k = 0; k < edges; ++k) {
    auto edge = directions_.col(k);
    edge = points_.col(face_[k + 1]) - points_.col(face_[0]);
    const double length = edge.norm();
    for (Eigen::Index step = 0; step < 2 * k; ++step) {
      const double part = directions_.col(step % k).dot(edge);
      triangle_(step % k, k) += part;
      edge -= part * directions_.col(step % k);
    }
    triangle_(k, k) = edge.norm();
    if (triangle_(k, k) <= tolerance::kCancelled * length) return false;
    edge /= triangle_(k, k);
  }
  return true;
}

// Towards the nearest point of the face's plane, dropping each point whose weight reaches zero.
void HullProjection::move_within_face() {
  for (;;) {
    const Column offset = target_ - points_.col(face_[0]);
    Vector goal(face_.size());
    for (Index k = face_.size() - 1; k-- > 0;) {
      double rest = directions_.col(k).dot(offset);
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
    factorise();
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
    const double level = nearest_.dot(pull);
    double steepest = 8 * tolerance::kLastBits * size_ * (size_ + pull.norm());
    Index entering = columns_of(points_);
    for (Index j = 0; j < columns_of(points_); ++j) {
      const double slope = points_.col(j).dot(pull) - level;
      if (slope <= steepest || std::ranges::count(face_, j) > 0) continue;
      steepest = slope;
      entering = j;
    }
    if (entering == columns_of(points_)) break;
    face_.push_back(entering);
    if (!factorise()) {
      face_.pop_back();
      factorise();
      break;
    }
    weights_.push_back(0);
    move_within_face();
    if (face_.back() != entering) break;  // its slope was rounding
  }
  return face_ != before;
}

Indices HullProjection::candidates() const {
  const Column pull = target_ - nearest_;
  const double least = nearest_.dot(pull) - tolerance::kNoMultiplier * size_ * (size_ + pull.norm());
  Indices result = first_indices(columns_of(points_));
  std::erase_if(result, [&](Index j) { return points_.col(j).dot(pull) < least && std::ranges::count(face_, j) == 0; });
  return result;
}

}  // namespace synthctl
