// Take any v > 0 and any w that minimises its inner loss, and let r = Xw, u_m = v_m r_m and mu = u'r >= 0. Then u'X_j
// >= mu for every donor, with equality wherever w_j > 0. Each split of the tree covers all cases, so this w belongs to
// some leaf. Each leaf shows either that no such w belongs to it, or that |Zw| is at least the bound there.
#include "certificate/check/tree_check.hpp"

#include <algorithm>
#include <memory>
#include <nlohmann/json.hpp>

#include "base/diagnostics.hpp"
#include "base/text.hpp"
#include "certificate/check/tangent_check.hpp"

namespace synthctl::checker {
namespace {

// What a node knows about one donor.
enum class Donor : std::uint8_t {
  open,
  tight,  // u'X_j = mu
  out,    // w_j = 0
};

// What a node knows about the sign of r_m, and so of u_m. If neither of the first two flags is set, the sign is
// unknown. If both are, r_m is zero.
struct Sign {
  bool at_least_zero = false;
  bool at_most_zero = false;
  bool is_nonzero = false;

  // Whether it follows that factor * r_m >= 0.
  [[nodiscard]] bool agrees_with(int factor) const {
    return factor == 0 || (factor > 0 ? at_least_zero : at_most_zero);
  }
};

struct Node {
  std::vector<Donor> donors;
  std::vector<Sign> signs;
  bool is_apart = false;                             // whether r is known not to be zero, so that mu > 0
  std::vector<Fractions> cuts;                       // each cut c says that c'r >= 0
  std::shared_ptr<const std::vector<Range>> ranges;  // shared, as few splits change them
};

// Goes through the steps of a tree, with a stack of the nodes that are still open.
class TreeCheck {
 public:
  TreeCheck(const ExactProblem& problem, const mpq_class& lower_bound)
      : problem_(problem),
        predictors_(problem.x.rows.size()),
        least_squares_(lower_bound * lower_bound * static_cast<double>(problem.z.rows.size())),
        open_{{.donors = std::vector(problem.donors, Donor::open),
               .signs = std::vector<Sign>(predictors_),
               .is_apart = false,
               .cuts = {},
               .ranges = std::make_shared<const std::vector<Range>>(ranges_of_rows(problem.x))}} {}

  [[nodiscard]] bool is_complete() const { return open_.empty(); }

  // Checks one step, which applies to the node on top of the stack.
  void take(const Document& step) {
    if (open_.empty()) fail("the tree is complete before it");
    if (step.contains("split")) return split(step.at("split").get<std::string>(), step);
    if (step.contains("cut")) return open_.back().cuts.push_back(floor_cut(step.at("cut")));
    if (step.contains("conflict")) {
      check_conflict(step.at("conflict"));
    } else {
      check_bound(step.at("bound"));
    }
    open_.pop_back();
  }

 private:
  // Replaces the node by children that together cover it. They are pushed in reverse, so the case that the split names
  // is checked first.
  void split(const std::string& name, const Document& step) {
    const Node parent = std::move(open_.back());
    open_.pop_back();
    const auto child = [&]() -> Node& { return open_.emplace_back(parent); };
    if (name == "apart") {
      child().signs.assign(predictors_, {.at_least_zero = true, .at_most_zero = true});
      child().is_apart = true;
    } else if (name == "tight") {
      const std::size_t j = read_position(step.at("at"), problem_.donors);
      child().donors[j] = Donor::out;
      child().donors[j] = Donor::tight;
    } else if (name == "above" || name == "below") {
      const std::size_t m = read_position(step.at("at"), predictors_);
      const mpq_class value = read_number(step.at("value"));
      for (const bool is_above : {name != "above", name == "above"}) {
        std::vector<Range> ranges = *parent.ranges;
        (is_above ? ranges[m].lower : ranges[m].upper) = value;
        child().ranges = std::make_shared<const std::vector<Range>>(std::move(ranges));
      }
    } else {
      const std::size_t m = read_position(step.at("at"), predictors_);
      const bool strict = name == ">" || name == "<";
      if (!strict && name != ">=" && name != "<=") fail("there is no such split");
      const bool above = name.front() == '>';
      if (strict) child().signs[m] = {.at_least_zero = true, .at_most_zero = true};
      child().signs[m] = {.at_least_zero = !above, .at_most_zero = above, .is_nonzero = strict};
      child().signs[m] = {.at_least_zero = above, .at_most_zero = !above, .is_nonzero = strict};
    }
  }

  void check_multiplier(std::size_t donor, int sign) const {
    if (sign < 0 && open_.back().donors[donor] != Donor::tight)
      fail("donor {} is not tight, but its multiplier is negative", donor);
  }

  // Solves for the alpha that the step describes, and checks that u'g >= gamma mu >= 0 follows.
  [[nodiscard]] Combination combine(const Document& step) const {
    const Positions donors = read_positions(step.at("donors"), problem_.donors);
    const Positions uncancelled = read_positions(step.at("predictors"), predictors_);
    if (donors.empty()) fail("it names no donors");
    Combination result = problem_.combination(donors, uncancelled, step.at("gamma").get<bool>());
    for (std::size_t k = 0; k < donors.size(); ++k) check_multiplier(donors[k], sgn(result.alpha[k]));
    if (result.gamma < 0) fail("its multipliers have a negative sum");
    return result;
  }

  // Checks that the node is empty. Its signs must make every g_m u_m <= 0. Then u'g >= gamma mu >= 0 can hold only with
  // equality throughout, so one strict inequality is a contradiction.
  void check_conflict(const Document& step) const {
    const Node& node = open_.back();
    const auto [alpha, g, gamma] = combine(step);
    bool is_strict = gamma > 0 && node.is_apart;
    for (std::size_t m = 0; m < predictors_; ++m) {
      if (!node.signs[m].agrees_with(-sgn(g[m]))) fail("the conflict needs another sign of predictor {}", m);
      is_strict |= g[m] != 0 && node.signs[m].is_nonzero;
    }
    if (!is_strict) fail("its conflict is none");
  }

  // Derives a cut from u'g >= 0. With v scaled so that floor <= v_m <= 1, g_m u_m is at most g_m r_m where that is
  // positive, and at most floor g_m r_m elsewhere. The sum of these upper limits is therefore at least 0.
  [[nodiscard]] Fractions floor_cut(const Document& step) const {
    const Integers g = combine(step).g;
    Fractions cut;
    mpq_class largest = 0;
    for (std::size_t m = 0; m < predictors_; ++m) {
      const Sign sign = open_.back().signs[m];
      if (!sign.agrees_with(sgn(g[m])) && !sign.agrees_with(-sgn(g[m])))
        fail("the cut needs the sign of predictor {}", m);
      cut.emplace_back(g[m]);
      if (!sign.agrees_with(sgn(g[m]))) cut.back() *= problem_.floor;
      if (abs(cut.back()) > largest) largest = abs(cut.back());
    }
    if (largest == 0) fail("its cut is empty");
    for (mpq_class& entry : cut) entry /= largest;
    return cut;
  }

  // The inequality slopes'r + constant >= 0.
  struct Tangent {
    Fractions slopes;
    mpq_class constant;
  };

  // The tangent that a bound describes, or 0 >= 0 if it has none.
  [[nodiscard]] Tangent tangent_of(const Document& bound) const {
    if (!bound.contains("tangent")) return {.slopes = Fractions(predictors_), .constant = 0};
    const Node& node = open_.back();
    const Document& step = bound.at("tangent");
    const Positions donors = read_positions(step.at("donors"), problem_.donors);
    const Fractions alpha = read_numbers(step.at("alpha"), donors.size(), "alpha");
    for (std::size_t k = 0; k < donors.size(); ++k) check_multiplier(donors[k], sgn(alpha[k]));
    std::vector<Range> ranges = *node.ranges;
    for (std::size_t m = 0; m < predictors_; ++m) {
      if (node.signs[m].at_least_zero && ranges[m].lower < 0) ranges[m].lower = 0;
      if (node.signs[m].at_most_zero && ranges[m].upper > 0) ranges[m].upper = 0;
    }
    const Fractions slopes = read_numbers(step.at("slopes"), predictors_, "slopes");
    return {.slopes = slopes, .constant = tangent_constant(problem_, ranges, donors, alpha, slopes)};
  }

  // Checks that |Zw| reaches the bound in this node. The tangent and the multipliers of the signs and cuts add up to
  // p'r + b >= 0. If y'Z_j - p'X_j - b >= c > 0 for each donor that may have weight, then |y| |Zw| >= y'Zw >= c.
  void check_bound(const Document& step) const {
    if (least_squares_ == 0) return;
    const Node& node = open_.back();
    Fractions factors = read_numbers(step.at("y"), problem_.z.rows.size(), "y");
    const Fractions of_signs = read_numbers(step.at("signs"), predictors_, "signs");
    const Fractions of_cuts = read_numbers(step.at("cuts"), node.cuts.size(), "cuts");
    if (std::ranges::any_of(of_cuts, [](const mpq_class& value) { return value < 0; }))
      fail("a cut's multiplier is negative");
    const Tangent tangent = tangent_of(step);
    mpq_class y_squares = 0;
    for (mpq_class& factor : factors) {
      y_squares += factor * factor;
      factor /= problem_.z.denominator;
    }
    for (std::size_t m = 0; m < predictors_; ++m) {
      if (!node.signs[m].agrees_with(sgn(of_signs[m]))) fail("the bound needs another sign of predictor {}", m);
      mpq_class p = of_signs[m] + tangent.slopes[m];
      for (std::size_t k = 0; k < of_cuts.size(); ++k) p += of_cuts[k] * node.cuts[k][m];
      factors.emplace_back(-p / problem_.x.denominator);
    }
    factors.emplace_back(-tangent.constant);
    const OverDenominator whole = over_denominator(factors);
    Integers levels(problem_.donors, whole.numerators.back());
    add_rows(levels, problem_.z.rows, whole.numerators);
    add_rows(levels, problem_.x.rows, whole.numerators, problem_.z.rows.size());
    // Each level must be positive, with a square of at least `needed`. For integers, that is the same as exceeding
    // `too_small`, the integer square root of the largest integer below `needed`.
    const mpq_class needed = least_squares_ * y_squares * whole.denominator * whole.denominator;
    const mpz_class too_small = needed == 0 ? mpz_class(0) : mpz_class(sqrt((needed.get_num() - 1) / needed.get_den()));
    for (std::size_t j = 0; j < problem_.donors; ++j) {
      if (node.donors[j] != Donor::out && levels[j] <= too_small)
        fail("its bound falls short of lower_bound, at donor {}", j);
    }
  }

  const ExactProblem& problem_;
  std::size_t predictors_;
  mpq_class least_squares_;  // the least |Zw|^2 that the bound claims: lower_bound^2 times the number of periods
  std::vector<Node> open_;
};

}  // namespace

void check_tree(const ExactProblem& problem, const Document& tree, const mpq_class& lower_bound) {
  if (!tree.is_array()) fail("the tree is no list of steps");
  TreeCheck check(problem, lower_bound);
  for (std::size_t k = 0; k < tree.size(); ++k) {
    try {
      check.take(tree[k]);
    } catch (const InputError& error) {
      fail("step {} of the tree fails: {}", k, error.what());
    } catch (const Document::exception& error) {
      fail("step {} of the tree is malformed: {}", k, error.what());
    }
  }
  if (!check.is_complete()) fail("the tree ends after {} with a child left open", counted(tree.size(), "step"));
}

}  // namespace synthctl::checker
