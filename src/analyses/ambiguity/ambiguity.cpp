#include "analyses/ambiguity/ambiguity.hpp"

#include <algorithm>
#include <cmath>

#include "base/portable_math.hpp"
#include "base/random.hpp"
#include "methods/problems.hpp"
#include "search/cone_section.hpp"
#include "search/inner_problem.hpp"

namespace synthctl {
namespace {

struct AmbiguityOptions {
  Index samples = 400;
  Index seed = 1;

  Keys keys() {
    return {{{"samples", "Random predictor weights to try before the local search.", kDraws}, &samples},
            {kSeed, &seed}};
  }
};

// A member of the cone is a mix of its vertices, with mixing weights proportional to exp(logs). The main step can
// change most where some weight is about to vanish, which only a logarithmic scale resolves. A log at this floor stands
// for a vertex that is all but absent.
constexpr double kLowestLog = -21;

// Searches the cone for the predictor weights at which each quantity of the main step is least and greatest. The
// quantities are, in order: the average effect, the RMSPE ratio, each donor's weight and each period's gap. Side 2q is
// the lower end of quantity q, and side 2q + 1 is its upper end.
class MainStepExplorer {
 public:
  MainStepExplorer(const Study& study, const Fit& fit, std::vector<Vector> vertices, Random& random)
      : study_(study),
        fit_(fit),
        problem_(nested_problem(study, main_rows(study))),
        vertices_(std::move(vertices)),
        random_(random) {}

  MainStepRanges explore(Index samples, AmbiguityDetail detail) {
    record(fit_.donor_weights, fit_.predictor_weights->tiers, logs_of_vertex(0));  // the first vertex is the reported v
    if (vertices_.size() > 1) {
      for (Index k = 1; k < vertices_.size(); ++k) evaluate(logs_of_vertex(k));
      for (Index draw = 0; draw < samples; ++draw) evaluate(random_mix());
      for (Index side = 0; side < (detail == AmbiguityDetail::everything ? bests_.size() : 4); ++side)
        search_locally(side);
    }
    MainStepRanges ranges{.donor_weights = {},
                          .gaps = {},
                          .average_effect = attained(0),
                          .rmspe_ratio = attained(1),
                          .evaluations = evaluations_};
    for (Index k = 2; 2 * k < bests_.size(); ++k) {
      (k < 2 + study_.donors.size() ? ranges.donor_weights : ranges.gaps).push_back(range(k));
    }
    return ranges;
  }

 private:
  // The largest value so far of one quantity (odd sides) or of its negative (even sides).
  struct Best {
    double value = -kInfinity;
    Index point = 0;
  };
  struct Point {
    Vector logs;
    TieredWeights tiers;
  };

  [[nodiscard]] Vector logs_of_vertex(Index vertex) const {
    Vector logs(vertices_.size(), kLowestLog);
    logs[vertex] = 0;
    return logs;
  }

  // The logs of a mix of a few vertices that are drawn at random.
  Vector random_mix() {
    Vector logs(vertices_.size(), kLowestLog);
    const double spread = random_.below(2) == 0 ? 3 : 12;
    for (Index left = 2 + random_.below(std::min<Index>(logs.size(), 6)); left > 0; --left) {
      const Index k = random_.below(logs.size());
      logs[k] = -spread * random_.uniform();
    }
    return logs;
  }

  // Solves the main step at the predictor weights that this mix of vertices gives, and records the result.
  void evaluate(Vector logs) {
    const double largest = std::ranges::max(logs);
    Column lower = Column::Zero(std::ssize(vertices_.front()));
    for (Index k = 0; k < logs.size(); ++k) {
      logs[k] = std::max(kLowestLog, logs[k] - largest);
      lower += portable::exp(logs[k]) * column(vertices_[k]);
    }
    const TieredWeights tiers = fit_.cone->tiers(values_of(lower));
    record(solve_inner(problem_, tiers).weights, tiers, std::move(logs));
  }

  // Widens the range of each quantity to hold its value at these donor weights. The point is kept only if it widens
  // some range by more than rounding error.
  void record(const Vector& weights, const TieredWeights& tiers, Vector logs) {
    ++evaluations_;
    const Path path = make_path(study_, 0, weights, {});
    Vector values{path.effects.average_effect, path.effects.standardise(path.effects.post_rmspe)};
    values.insert(values.end(), weights.begin(), weights.end());
    values.insert(values.end(), path.gap.begin(), path.gap.end());
    bests_.resize(2 * values.size());
    bool useful = false;
    for (Index side = 0; side < bests_.size(); ++side) {
      const double value = side % 2 == 0 ? -values[side / 2] : values[side / 2];
      const double noise = side / 2 >= 2 + weights.size() ? path.effects.noise : tolerance::kSameFit * std::abs(value);
      if (!points_.empty() && !(value > bests_[side].value + noise)) continue;
      bests_[side] = {value, points_.size()};
      useful = true;
    }
    if (useful) points_.push_back({std::move(logs), tiers});
  }

  // Tries to move one end of a range outwards, by random steps from the best point so far. The step grows after a
  // success and shrinks after a failure.
  void search_locally(Index side) {
    if (range(side / 2).lower == range(side / 2).upper || (side % 2 == 0 && bests_[side].value == 0)) return;
    int tries = 6;  // for a period's gap
    if (side < 4) {
      tries = 80;  // for the average effect and the ratio
    } else if (side / 2 < 2 + study_.donors.size()) {
      tries = 40;  // for a donor's weight
    }
    double step = 4;
    for (int attempt = 0; attempt < tries; ++attempt) {
      const Index before = bests_[side].point;
      Vector logs = points_[before].logs;
      if (attempt % 3 == 0) {
        const Index k = random_.below(logs.size());
        logs[k] = -12 * random_.uniform();
      } else {
        for (double& value : logs) value += value > kLowestLog ? step * random_.normal() : 0;
      }
      evaluate(std::move(logs));
      step = bests_[side].point == before ? std::max(0.02, step * 0.85) : std::min(6.0, step * 1.5);
    }
  }

  [[nodiscard]] Interval range(Index quantity) const {
    return {0.0 - bests_[2 * quantity].value, bests_[2 * quantity + 1].value};
  }

  [[nodiscard]] AttainedRange attained(Index quantity) const {
    const auto weights_at = [&](Index side) {
      const TieredWeights& tiers = points_[bests_[side].point].tiers;
      const Vector donor_weights = solve_inner(problem_, tiers).weights;
      const auto finite = reproducing_weights(tiers, {{&problem_, donor_weights}});
      return finite ? finite->weights : flatten(tiers, tolerance::kNoWeight);
    };
    return {range(quantity), weights_at(2 * quantity), weights_at(2 * quantity + 1)};
  }

  const Study& study_;
  const Fit& fit_;
  NestedProblem problem_;
  std::vector<Vector> vertices_;
  Random& random_;
  std::vector<Best> bests_;
  std::vector<Point> points_;
  Index evaluations_ = 0;
};

// Adds the vertex unless the list already has it, up to the linear program's tolerance.
void add_vertex(std::vector<Vector>& vertices, Vector vertex) {
  const auto is_same = [&](const Vector& other) {
    return std::ranges::equal(vertex, other, [](double a, double b) {
      return std::abs(a - b) <= tolerance::kProgramDefault * std::max(a, b);
    });
  };
  if (std::ranges::none_of(vertices, is_same)) vertices.push_back(std::move(vertex));
}

// Finds the exact range of each predictor weight by two linear programs. Under cross-validation, the vertices that they
// find, and more in random directions, then seed the search of the main step.
Ambiguity map_cone(const Design& design, const UnitEstimate& unit, AmbiguityDetail detail) {
  const Fit& fit = unit.fit;
  if (!fit.cone) {
    throw NotApplicable("it maps the predictor weights that a search finds equally good, and this fit has no such set");
  }
  const PredictorWeights& weights = *fit.predictor_weights;
  const Indices& lower = fit.cone->lower();
  std::vector<Vector> vertices{shares(select(weights.tiers.lower, lower))};
  ConeSection section(*fit.cone, vertices.front());

  Ambiguity result;
  result.dimension = section.dimension();
  result.rule_of_thumb =
      static_cast<long>(weights.values.size()) - static_cast<long>(nonzero_positions(fit.searched_weights()).size());
  for (const double weight : weights.values) result.predictor_weights.push_back({weight, weight});
  result.shares.resize(weights.values.size());
  const double tier_total = sum(select(weights.values, lower));
  for (Index k = 0; k < lower.size(); ++k) {
    Interval range{vertices.front()[k], vertices.front()[k]};
    for (const double sign : {-1.0, 1.0}) {
      if (result.dimension == 0) break;
      Vector vertex = section.extreme(scatter(Vector{sign}, {k}, lower.size()));
      range.include(vertex[k]);
      add_vertex(vertices, std::move(vertex));
    }
    result.shares[lower[k]] = range;
    result.predictor_weights[lower[k]].include(range.lower * tier_total);
    result.predictor_weights[lower[k]].include(range.upper * tier_total);
  }
  if (fit.training_weights() == nullptr) return result;

  const AmbiguityOptions& options = *design.spec->analyses.find<AmbiguityOptions>();
  Random random(options.seed);
  for (Index draw = 0; result.dimension > 1 && draw < 12 * result.dimension; ++draw) {
    Vector direction;
    for (const Index m : lower) direction.push_back(random.normal() / result.shares[m]->upper);
    add_vertex(vertices, section.extreme(direction));
  }
  const Study study = make_study(design, unit.treated);
  result.main_step = MainStepExplorer(study, fit, std::move(vertices), random).explore(options.samples, detail);
  return result;
}

Ambiguity ambiguity_of_estimate(const Baseline& baseline) {
  return analyse_ambiguity(baseline.design, baseline.only_unit(), AmbiguityDetail::everything);
}

// A method that picks one of many equally good predictor weights must show what the others would give.
Implied ambiguity_is_implied(const Spec& spec) {
  const bool picks =
      spec.method->companion == Companion::ambiguity && spec.predictor_weights.common == WeightRule::optimal;
  return picks ? Implied::always : Implied::no;
}

}  // namespace

bool wants_ambiguity(const Spec& spec) { return spec.analyses.find<AmbiguityOptions>() != nullptr; }

Ambiguity analyse_ambiguity(const Design& design, const UnitEstimate& unit, AmbiguityDetail detail) {
  try {
    return map_cone(design, unit, detail);
  } catch (const ConeTooThin&) {
    throw NotApplicable(
        "the equally good predictor weights lie too close together to be mapped. A larger weight_floor may help");
  }
}

extern const AnalysisInfo kAmbiguity{.name = "ambiguity",
                                     .meaning = "What equally good predictor weights would give.",
                                     .question = "Does it hold for tied predictor weights?",
                                     .run = run_with<ambiguity_of_estimate, present_ambiguity, highlight_ambiguity>,
                                     .options = Options::of<AmbiguityOptions>,
                                     .implied = ambiguity_is_implied,
                                     .of_estimate = true};

}  // namespace synthctl
