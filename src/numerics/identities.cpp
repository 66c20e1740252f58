#include "numerics/identities.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

#include "base/random.hpp"
#include "numerics/least_squares.hpp"
#include "numerics/row_basis.hpp"

namespace synthctl {
namespace {

// The search takes time in the cube of the number of rows, so it is skipped above this many. With so many predictors, a
// fit is unlikely to match the few of an identity exactly.
constexpr Index kMostRows = 256;
// A relation among few units can hold by chance. It counts only if the donors outnumber its coefficients by this much.
constexpr Index kLeastFreedom = 2;
constexpr Index kLeastFreedomWithNoise = 5;
// A row's noise counts for at most this share of its spread. Counts and categories have coarse steps, but are exact.
constexpr double kMostNoise = 0.02;
// A unit with a cell of more than this many times its row's typical size is scaled down until it has none.
constexpr double kOutlier = 10;
// With more rows than donors, a scan finds an identity only if all but one of its rows enter the basis. So the rows are
// scanned in several random orders, as many as these limits on their number and on the work allow.
constexpr Index kMostOrders = 24;
constexpr Index kWorkForOrders = 300'000;

// X with a last column of zeros for the treated unit, with outliers scaled down, and with each row centred.
struct Units {
  explicit Units(const Matrix& differences) : cells(differences.rows(), differences.columns() + 1) {
    Vector shrink(cells.columns(), 1.0);
    for (Index m = 0; m < cells.rows(); ++m) {
      const double limit = kOutlier * typical_size(differences.row(m));
      for (Index j = 0; j < differences.columns(); ++j) {
        if (std::abs(differences(m, j)) * shrink[j] > limit) shrink[j] = limit / std::abs(differences(m, j));
      }
    }
    const double total = dot(shrink, shrink);
    for (Index m = 0; m < cells.rows(); ++m) {
      for (Index j = 0; j < differences.columns(); ++j) cells(m, j) = differences(m, j) * shrink[j];
      const double centre = dot(cells.row(m), shrink) / total;
      for (Index j = 0; j < cells.columns(); ++j) cells(m, j) -= centre * shrink[j];
      spreads.push_back(root_mean_square(cells.row(m)));
    }
  }

  Matrix cells;
  Vector spreads;  // the root mean square of each row of `cells`
};

// Finds identities by regressing each row on the rows before it. Every row is first divided by the noise that it is
// allowed. A true identity whose coefficients have length 1 then leaves a squared residual of about 1 for each degree
// of freedom.
class IdentityFinder {
 public:
  IdentityFinder(const Matrix& differences, double share, Values noise)
      : differences_(differences), units_(differences), least_freedom_(least_freedom(share, noise)) {
    for (Index m = 0; m < differences.rows(); ++m) {
      const double spread = units_.spreads[m];
      noise_.push_back(std::max(share * spread, noise.empty() ? 0 : std::min(noise[m], kMostNoise * spread)));
      for (double& value : units_.cells.row(m)) value /= noise_.back();
    }
  }

  Identities find() {
    const Index rows = differences_.rows();
    const Index donors = differences_.columns();
    Indices order = first_indices(rows);
    Random random(1);
    const Index orders = std::clamp<Index>(kWorkForOrders / (rows * donors * donors), 1, kMostOrders);
    for (Index round = 0; round < orders && scan(order); ++round) random.shuffle(order);
    while (shorten_one()) {
    }
    Identities result;
    for (const Indices& members : found_) {
      if (auto identity = describe(members)) result.push_back(std::move(*identity));
    }
    return result;
  }

 private:
  // The degrees of freedom that a relation needs in order to count. The looser the test, the more it needs.
  static Index least_freedom(double share, Values noise) {
    if (!noise.empty()) return kLeastFreedomWithNoise;
    return share < tolerance::kRank ? 1 : kLeastFreedom;
  }

  // The sum of squared residuals that noise can explain: degrees of freedom times (1 + |coefficients|^2).
  [[nodiscard]] double allowance(const RowBasis::Fit& fit) const {
    const auto freedom = static_cast<double>(differences_.columns() - fit.coefficients.size());
    return std::max(freedom, 1.0) * (1 + dot(fit.coefficients, fit.coefficients));
  }

  // Takes the rows in turn. A row that the basis explains completes an identity, and any other row joins the basis.
  // Returns true if the basis grew so large that too few degrees of freedom were left, so that another order may find
  // more identities.
  bool scan(const Indices& order) {
    RowBasis basis;
    Indices members;
    bool saturated = false;
    for (const Index m : order) {
      RowBasis::Fit fit = basis.fit(units_.cells.row(m));
      const bool is_full = members.size() + least_freedom_ > differences_.columns();
      saturated |= is_full;
      if (fit.squares > allowance(fit)) {
        basis.add(std::move(fit));
        members.push_back(m);
        continue;
      }
      // Most rows of the basis contribute nothing to the fit. Dropping all of those at once is quick, and usually
      // leaves the identity intact.
      const Vector costs = basis.costs_of_dropping(fit);
      const double plain = allowance(fit) * (is_full ? static_cast<double>(members.size()) : 1);
      Indices needed;
      for (Index k = 0; k < members.size(); ++k) {
        if (costs[k] > plain) needed.push_back(members[k]);
      }
      if (needed.size() + least_freedom_ > differences_.columns()) continue;
      auto fewest = reduce(needed, m);
      if (!fewest && needed.size() < members.size() && !is_full) fewest = reduce(members, m);
      if (fewest && is_new(*fewest)) found_.push_back(std::move(*fewest));
    }
    return saturated;
  }

  // Regresses the row `last` on `members`, and drops the least useful row for as long as the relation still holds.
  // Returns the rows that remain, or nothing if no relation holds.
  [[nodiscard]] std::optional<Indices> reduce(Indices members, Index last) const {
    members.push_back(last);
    std::optional<Indices> fewest;
    while (members.size() > 1) {
      RowBasis basis;
      for (Index k = 0; k + 1 < members.size(); ++k) basis.add(basis.fit(units_.cells.row(members[k])));
      const RowBasis::Fit fit = basis.fit(units_.cells.row(members.back()));
      if (!(fit.squares <= allowance(fit))) break;
      if (fit.coefficients.size() + least_freedom_ <= differences_.columns()) fewest = members;
      // The row with the largest coefficient goes last, so that any other can be dropped.
      const auto largest = std::ranges::max_element(fit.coefficients, {}, [](double value) { return std::abs(value); });
      if (std::abs(*largest) > 2) {
        std::swap(members[static_cast<Index>(largest - fit.coefficients.begin())], members.back());
        continue;
      }
      const Vector costs = basis.costs_of_dropping(fit);
      const auto least = std::ranges::min_element(costs);
      if (fit.squares + *least > 4 * allowance(fit)) break;
      members.erase(members.begin() + (least - costs.begin()));
    }
    if (fewest) std::ranges::sort(*fewest);
    return fewest;
  }

  // Whether the identity among these rows is linearly independent of those found so far, apart from `replacing`.
  [[nodiscard]] bool is_new(const Indices& members, std::optional<Index> replacing = {}) const {
    RowBasis known;
    for (Index k = 0; k < found_.size(); ++k) {
      if (k == replacing) continue;
      if (found_[k] == members) return false;
      known.add(known.fit(scatter(normal(found_[k]), found_[k], differences_.rows())));
    }
    return known.fit(scatter(normal(members), members, differences_.rows())).squares > tolerance::kHiddenRounding;
  }

  // Two identities that share a row imply a third without that row, which may have fewer rows than either. Replaces one
  // identity by such a shorter one, and returns whether there was any.
  bool shorten_one() {
    for (Index k = 0; k < found_.size(); ++k) {
      for (const Indices& other : found_) {
        Indices shared;
        Indices both;
        std::ranges::set_intersection(found_[k], other, std::back_inserter(shared));
        std::ranges::set_union(found_[k], other, std::back_inserter(both));
        if (&other == &found_[k] || shared.empty() || both.size() - shared.size() >= found_[k].size()) continue;
        std::erase(both, shared.front());
        // A row that only found_[k] has must be in the third identity, so such a row is regressed on the others.
        std::stable_partition(both.begin(), both.end(), [&](Index m) { return std::ranges::binary_search(other, m); });
        const Index last = both.back();
        both.pop_back();
        if (auto third = reduce(both, last); third && third->size() < found_[k].size() && is_new(*third, k)) {
          found_[k] = std::move(*third);
          return true;
        }
      }
    }
    return false;
  }

  // The coefficients of length 1 that bring the sum of these rows nearest to zero, with each row scaled to a spread of
  // 1.
  [[nodiscard]] Vector normal(const Indices& members) const {
    RowBasis basis;
    for (const Index m : members) {
      Vector row(units_.cells.row(m).begin(), units_.cells.row(m).end());
      for (double& value : row) value *= noise_[m] / units_.spreads[m];
      basis.add(basis.fit(row));
    }
    return basis.flattest_direction();
  }

  // The identity among these rows, with coefficients in the units of X. Returns nothing if some donor breaks it.
  [[nodiscard]] std::optional<Identity> describe(const Indices& members) const {
    Identity identity{.rows = members, .coefficients = normal(members)};
    double allowed = 0;
    Vector misses(units_.cells.columns());
    for (Index k = 0; k < members.size(); ++k) {
      identity.coefficients[k] /= units_.spreads[members[k]];
      const double factor = identity.coefficients[k] * noise_[members[k]];
      allowed += std::abs(factor);
      for (Index j = 0; j < misses.size(); ++j) misses[j] += factor * units_.cells(members[k], j);
    }
    identity.miss = root_mean_square(misses);
    // Outliers were scaled down for the search, so the identity is checked again on each donor's own cells.
    for (Index j = 0; j < differences_.columns(); ++j) {
      double total = 0;
      double terms = 1;
      for (Index k = 0; k < members.size(); ++k) {
        total += identity.coefficients[k] * differences_(members[k], j);
        terms += std::abs(identity.coefficients[k] * differences_(members[k], j));
      }
      if (!(std::abs(total) <= kOutlier * allowed * terms)) return std::nullopt;
    }
    return identity;
  }

  const Matrix& differences_;
  Units units_;
  Index least_freedom_;
  Vector noise_;                // the noise that each row is allowed
  std::vector<Indices> found_;  // the rows of each identity
};

// For each donor, and last for the treated unit, whether another unit has the same value in this row. The cells are
// differences of larger numbers, so their error is a share of the row's size and not of their own. Two equal means may
// differ by that much in one unit of measure, and not at all in another.
std::vector<bool> repeated_cells(Values differences) {
  Vector cells(differences.begin(), differences.end());
  cells.push_back(0);
  const Indices order = ascending_order(cells);
  const double noise = tolerance::kLevel * typical_size(differences);
  std::vector<bool> repeated(cells.size());
  for (Index k = 1; k < order.size(); ++k) {
    if (clean_difference(cells[order[k]], cells[order[k - 1]]) <= noise)
      repeated[order[k]] = repeated[order[k - 1]] = true;
  }
  return repeated;
}

Vector shortest_change(const Matrix& relations, Values misses) {
  return to_vector(shortest_least_squares(to_dense(relations), column(misses)));
}

// The shortest change of one unit's `movable` cells that satisfies relations * change = misses. Returns nothing if
// there is none, or if it is more than 100 times as long as the misses.
std::optional<Vector> repair(Matrix relations, const Vector& misses, const std::vector<bool>& movable) {
  for (Index i = 0; i < relations.rows(); ++i) {
    for (Index m = 0; m < relations.columns(); ++m) relations(i, m) *= movable[m] ? 1 : 0;
  }
  if (sum(relations.column_norms()) == 0) return std::nullopt;
  Vector change = shortest_change(relations, misses);
  for (Index m = 0; m < change.size(); ++m) change[m] *= movable[m] ? 1 : 0;
  const double size = norm(misses);
  const bool is_small = norm(change) <= 100 * size;
  const double allowed = tolerance::kNoMismatch * size + tolerance::kLastBits;
  if (is_small && largest_difference(relations.times(change), misses) <= allowed) return change;
  return std::nullopt;
}

}  // namespace

Identities find_identities(const Matrix& differences, double share, Values noise) {
  if (differences.rows() < 2 || differences.rows() > kMostRows) return {};
  return IdentityFinder(differences, share, noise).find();
}

void make_exact(Matrix& differences, const Identities& identities, const Indices& held) {
  // Identities that miss by no more than the rounding of doubles need no repair, and a repair would disturb the last
  // bits of cells that are equal.
  if (std::ranges::all_of(identities, [](const Identity& identity) { return identity.miss < tolerance::kSameNumber; }))
    return;
  const Index rows = differences.rows();
  const Index donors = differences.columns();
  const Vector spreads = Units(differences).spreads;
  Matrix relations(identities.size(), rows);  // the identities' coefficients, for rows scaled to a spread of 1
  Matrix misses(donors + 1, identities.size());
  for (Index i = 0; i < identities.size(); ++i) {
    const Vector coefficients = scatter(identities[i].coefficients, identities[i].rows, rows);
    Vector own = differences.transposed_times(coefficients);
    own.push_back(0);
    const double constant = median(own);
    for (Index j = 0; j <= donors; ++j) misses(j, i) = own[j] - constant;
    for (Index m = 0; m < rows; ++m) relations(i, m) = coefficients[m] * spreads[m];
  }
  std::vector<std::vector<bool>> repeated;
  for (Index m = 0; m < rows; ++m) repeated.push_back(repeated_cells(differences.row(m)));

  const Vector involved = relations.column_norms();
  std::vector<bool> movable_rows;
  for (Index m = 0; m < rows; ++m) movable_rows.push_back(involved[m] > 0 && std::ranges::count(held, m) == 0);
  Matrix changes(donors + 1, rows);
  for (Index j = 0; j <= donors; ++j) {
    const Vector own(misses.row(j).begin(), misses.row(j).end());
    std::vector<bool> movable = movable_rows;
    for (Index m = 0; m < rows; ++m) movable[m] = movable[m] && !repeated[m][j];
    auto change = repair(relations, own, movable);
    if (!change) change = repair(relations, own, movable_rows);
    if (!change) change = shortest_change(relations, own);
    for (Index m = 0; m < rows; ++m) changes(j, m) = involved[m] > 0 ? (*change)[m] * spreads[m] : 0;
  }
  for (Index m = 0; m < rows; ++m) {
    for (Index j = 0; j < donors; ++j) differences(m, j) -= changes(j, m) - changes(donors, m);
  }
}

}  // namespace synthctl
