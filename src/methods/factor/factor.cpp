// The method factor. Each treated unit is regressed on the factors of its own donors over its own analysed periods, and
// all units have the same number of factors.
#include "methods/factor/factor.hpp"

#include <algorithm>
#include <cmath>

#include "methods/factor/factor_model.hpp"
#include "methods/problems.hpp"

namespace synthctl {
namespace {

// The default number of factors is at most this.
constexpr Index kMostTriedFactors = 5;

std::optional<Index> given_factors(const Study& study) { return study.spec().own<FactorOptions>().factors; }

// As many factors are found whether a number up to the default's limit is given or chosen, so both give the same
// digits.
DonorFactors factors_of(const Study& study) {
  return {fitted_block(study).donors, std::max(kMostTriedFactors, given_factors(study).value_or(0))};
}

Fit fit_with_factors(const Study& study, const FactorRegressions& regressions, Index factors) {
  Fit fit = fixed_fit(study, regressions.donor_weights(factors), equal_time_weights(study));
  fit.has_free_weights = true;
  return fit;
}

// Sums in the order of the values, so that the units' names do not change the rounding.
double sorted_sum(Vector values) {
  std::ranges::sort(values);
  return sum(values);
}

// Why a number of factors cannot be fitted, and what would help.
struct FactorObstacle {
  std::string cause;
  const char* remedy = "";
};

// The regressions of all treated units. Units whose donors have the same outcomes share their factors.
class FactorStudies {
 public:
  FactorStudies(const std::vector<Study>& studies, const Workers& workers) : studies_(studies) {
    Indices firsts;
    for (Index k = 0; k < studies.size(); ++k) {
      const Dense& own = fitted_block(studies[k]).donors;
      const auto same = std::ranges::find_if(firsts, [&](Index first) {
        const Dense& other = fitted_block(studies[first]).donors;
        return own.rows() == other.rows() && own.cols() == other.cols() && own == other;
      });
      pool_of_.push_back(static_cast<Index>(same - firsts.begin()));
      if (same == firsts.end()) firsts.push_back(k);
    }
    pools_ = parallel_map(firsts.size() > 1 ? workers : Workers{}, "factors", firsts.size(), [&](Index k) {
      return std::make_unique<const DonorFactors>(factors_of(studies[firsts[k]]));
    });
    for (Index k = 0; k < studies.size(); ++k) regressions_.emplace_back(*pools_[pool_of_[k]], studies[k]);
  }

  /// What keeps some treated unit from being fitted with so many factors, if anything does.
  [[nodiscard]] std::optional<FactorObstacle> obstacle(Index factors) const {
    for (Index k = 0; k < studies_.size(); ++k) {
      const DonorFactors& pool = *pools_[pool_of_[k]];
      if (factors <= regressions_[k].most_factors() && !pool.is_tied_at(factors)) continue;
      const Index periods = studies_[k].fit.size();
      const Index donors = studies_[k].donors.size();
      if (factors >= periods) {
        return {{.cause = fmt::format("{} has only {}, and each factor and the constant need one", name(k),
                                      counted(periods, "fit period")),
                 .remedy = studies_.size() > 1 ? ", or leave such units out with \"min_pre_periods\"" : ""}};
      }
      if (factors >= donors) {
        return {{.cause = fmt::format("{} has only {}, and each factor and the periods' means need one", name(k),
                                      counted(donors, "donor")),
                 .remedy = ", or add donors"}};
      }
      if (factors > pool.strengths.size()) {
        return {{.cause = fmt::format("unit and period effects with {} fit the donors of {} exactly",
                                      counted(pool.strengths.size(), "factor"), name(k))}};
      }
      if (pool.is_tied_at(factors)) {
        return {
            {.cause = fmt::format("factors {} and {} of the donors of {} are equally strong, so neither comes first",
                                  factors, factors + 1, name(k))}};
      }
      return {{.cause = fmt::format("over the fit period of {}, factor {} is constant or a mix of the earlier ones",
                                    name(k), regressions_[k].most_factors() + 1)}};
    }
    return std::nullopt;
  }

  /// Why these factors, which can be fitted, have no held-out error, if they have none.
  [[nodiscard]] std::optional<std::string> why_no_error(Index factors) const {
    for (Index k = 0; k < studies_.size(); ++k) {
      if (regressions_[k].held_out_squares(factors)) continue;
      return fmt::format("{} has {}, and cannot spare each of them in turn", name(k),
                         counted(studies_[k].fit.size(), "fit period"));
    }
    return std::nullopt;
  }

  /// The mean squared held-out error over all treated units' fit periods, with the units' weights.
  [[nodiscard]] std::optional<double> error(Index factors) const {
    Vector squares;
    Vector periods;
    for (Index k = 0; k < studies_.size(); ++k) {
      const std::optional<double> own = regressions_[k].held_out_squares(factors);
      if (!own) return std::nullopt;
      squares.push_back(studies_[k].treated.weight * *own);
      periods.push_back(studies_[k].treated.weight * static_cast<double>(studies_[k].fit.size()));
    }
    return sorted_sum(std::move(squares)) / sorted_sum(std::move(periods));
  }

  /// The root of an error is only rounding error up to this.
  [[nodiscard]] double noise() const { return std::ranges::max(regressions_, {}, &FactorRegressions::noise).noise(); }

  [[nodiscard]] std::vector<Fit> fits(Index factors) const {
    std::vector<Fit> result;
    for (Index k = 0; k < studies_.size(); ++k)
      result.push_back(fit_with_factors(studies_[k], regressions_[k], factors));
    return result;
  }

  [[nodiscard]] double average_effect(Index factors) const {
    Estimate estimate;
    for (Index k = 0; k < studies_.size(); ++k) {
      const Study& study = studies_[k];
      Path path =
          make_path(study, study.fitted_outcome(), regressions_[k].donor_weights(factors), equal_time_weights(study));
      estimate.units.push_back(
          {.treated = study.treated, .donors = {}, .fit = {}, .paths = {std::move(path)}, .balance = {}});
    }
    return estimate.effects().average_effect;
  }

 private:
  [[nodiscard]] std::string name(Index k) const {
    return in_quotes(studies_[k].design->unit_name(studies_[k].treated.unit));
  }

  const std::vector<Study>& studies_;
  std::vector<std::unique_ptr<const DonorFactors>> pools_;
  Indices pool_of_;  // for each study, its position in `pools_`
  std::vector<FactorRegressions> regressions_;
};

void check_given_factors(const FactorStudies& studies, Index factors) {
  const auto obstacle = studies.obstacle(factors);
  if (!obstacle) return;
  Index fewer = factors - 1;
  while (studies.obstacle(fewer)) --fewer;
  fail("\"factors\" cannot be {}, as {}. Set it to {}, or remove it to have it chosen{}.", factors, obstacle->cause,
       fewer, obstacle->remedy);
}

// Tries each number up to the default's limit, and the given one. Zero factors can always be fitted.
void try_factors(const FactorStudies& studies, std::optional<Index> given, FactorChoice& choice) {
  Indices numbers = first_indices(kMostTriedFactors + 1);
  if (given > kMostTriedFactors) numbers.push_back(*given);
  bool follows_trial = true;
  for (const Index factors : numbers) {
    const auto obstacle = studies.obstacle(factors);
    const auto cause = obstacle ? obstacle->cause : studies.why_no_error(factors);
    const bool is_tried = !cause || factors == 0 || factors == given;
    if (is_tried) choice.trials.push_back({.factors = factors, .error = studies.error(factors)});
    if (!is_tried && follows_trial)
      choice.left_out.push_back(fmt::format("There is no trial of {}, as {}.", counted(factors, "factor"), *cause));
    follows_trial = is_tried;
  }
}

// The fewest factors whose error is the least, up to rounding.
Index best_factors(const std::vector<FactorChoice::Trial>& trials, double noise) {
  const auto root = [](const FactorChoice::Trial& trial) { return std::sqrt(trial.error.value_or(kInfinity)); };
  const double close = root(std::ranges::min(trials, {}, root)) * (1 + tolerance::kSameChoice) + noise;
  return std::ranges::find_if(trials, [&](const auto& trial) { return root(trial) <= close; })->factors;
}

JointFit fit_factor_jointly(const std::vector<Study>& all, const Workers& workers) {
  const FactorStudies studies(all, workers);
  const Design& design = *all.front().design;
  const std::optional<Index> given = given_factors(all.front());
  if (given) check_given_factors(studies, *given);
  const auto choice = std::make_shared<FactorChoice>();
  try_factors(studies, given, *choice);
  choice->factors = given.value_or(best_factors(choice->trials, studies.noise()));
  JointFit result{.fits = studies.fits(choice->factors), .details = choice};
  if (design.is_refit) {
    choice->trials = {};
    choice->left_out = {};
  } else if (design.has_begun()) {
    for (FactorChoice::Trial& trial : choice->trials) trial.average_effect = studies.average_effect(trial.factors);
    warn_if_factors_decide(*choice, studies.noise(), result.warnings);
  }
  return result;
}

Fit fit_factor(const Study& study) { return fit_factor_jointly({study}, {}).fits.front(); }

// For the conformal test, which has fixed the number of factors and has fit periods of its own. If those cannot tell
// so many factors apart, fewer are used.
OutcomeFitter prepare_factors(const Study& first) {
  return [donors = factors_of(first)](const Study& study) {
    const FactorRegressions regressions(donors, study);
    Index factors = std::min(given_factors(study).value(), regressions.most_factors());
    while (donors.is_tied_at(factors)) --factors;
    return fit_with_factors(study, regressions, factors);
  };
}

}  // namespace

Keys FactorOptions::keys() {
  return {{{.name = "factors",
            .meaning = "factor: the number of factors. Default: the best of 0 to 5 on held-out periods.",
            .range = {.least = 0, .most = limits::kPeriods},
            .shows_null = true},
           &factors}};
}

bool FactorChoice::hold_tuning(Spec& spec) const {
  spec.own<FactorOptions>().factors = factors;
  return true;
}

extern const MethodInfo kFactor{.name = "factor",
                                .title = "Generalised synthetic control",
                                .criterion = Criterion::factor_model,
                                .fit = fit_factor,
                                .fit_jointly = fit_factor_jointly,
                                .prepare_donors = prepare_factors,
                                .options = Options::of<FactorOptions>,
                                .uses_predictors_with = R"("covariates", or "method": "standard",)"};

}  // namespace synthctl
