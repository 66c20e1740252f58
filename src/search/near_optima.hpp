#pragma once

#include <map>

#include "search/cell_program.hpp"
#include "search/incumbent.hpp"

/// The range of an effect over all almost optimal fits. See "Almost optimal fits" in docs/exact-search.md.
namespace synthctl {

/// The least value of c'w that was found, with the attainable weights that give it.
struct Extreme {
  Vector weights;  ///< attainable
  double value = 0;
  double bound = 0;  ///< a lower bound on the value; after a local search alone it only repeats `value`
  bool proved = false;
  Index nodes = 0;
};

/// Minimises c'w over the attainable w whose RMSPE is within a limit. The weights that one call finds serve as starts
/// for later calls. Without predictors, every w is attainable.
class NearOptima {
 public:
  /// `optimum` is the best fit's donor weights, which must be attainable.
  NearOptima(const NestedProblem& problem, Values optimum, double floor);
  NearOptima(const NearOptima&) = delete;
  NearOptima& operator=(const NearOptima&) = delete;

  /// `rmspe` is the limit, and must be no less than in the last call. With a `node_limit` of 0 there is only a local
  /// search.
  Extreme least(Values costs, double rmspe, std::optional<Index> node_limit);
  /// Whether the treated unit is inside the donors' hull, or there are no predictors. The attainable set is then
  /// convex.
  [[nodiscard]] bool is_inside() const { return is_inside_; }

 private:
  Vector least_around(const Vector& weights, Values costs, double radius);
  Vector descend(Vector weights, Values costs, double radius);
  [[nodiscard]] double outer_bound(Values costs, double radius) const;

  Index all_donors_;
  Indices donors_;  // the donors that can have weight
  ScaledProblem problem_;
  bool is_inside_;
  std::optional<Incumbent> judge_;  // used only to test attainability and to find cells
  std::vector<Vector> known_;       // the starts: the optimum, and the result of each earlier call
  std::map<Marks, CellProgram> cells_;
  std::map<Indices, Marks> cells_around_;  // the widest cell for each set of assumptions met so far
};

}  // namespace synthctl
