#pragma once

#include <map>

#include "search/cell_program.hpp"
#include "search/incumbent.hpp"

namespace synthctl {

struct Extreme {
  Vector weights;  ///< attainable
  double value = 0;
  double bound = 0;  ///< no attainable w has a smaller value; not set by a local search
  bool proved = false;
  Index nodes = 0;
};

/// The least c'w over the attainable w that fit well enough; see docs/exact-search.md. What one question finds is the
/// start of the next. Without predictors, every w is attainable.
class NearOptima {
 public:
  /// `optimum` is attainable.
  NearOptima(const NestedProblem& problem, Values optimum, double floor);
  NearOptima(const NearOptima&) = delete;
  NearOptima& operator=(const NearOptima&) = delete;

  /// `rmspe` is no less than at the last call. With a `node_limit` of 0 there is only a local search.
  Extreme least(Values costs, double rmspe, std::optional<Index> node_limit);
  /// The attainable set is then convex.
  [[nodiscard]] bool is_inside() const { return is_inside_; }

 private:
  Vector least_around(const Vector& weights, Values costs, double radius);
  Vector descend(Vector weights, Values costs, double radius);
  [[nodiscard]] double outer_bound(Values costs, double radius) const;

  Index all_donors_;
  Indices donors_;  // that can have weight
  ScaledProblem problem_;
  bool is_inside_;
  std::optional<Incumbent> judge_;
  std::vector<Vector> known_;
  std::map<Marks, CellProgram> cells_;
  std::map<Indices, Marks> cells_around_;
};

}  // namespace synthctl
