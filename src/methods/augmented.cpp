// The method augmented (Ben-Michael, Feller and Rothstein 2021). It corrects the outcome-only weights w by a ridge
// regression: the weights are w + C' inverse(CC' + lambda I) g, where g is the gaps of w, and C is the donors'
// outcomes, centred in each period.
#include <algorithm>
#include <cmath>

#include "methods/penalty.hpp"
#include "methods/problems.hpp"
#include "numerics/gram_simplex.hpp"
#include "numerics/ridge_path.hpp"

namespace synthctl {
namespace {

// The candidates for lambda run from C's largest squared singular value down to this share of it.
constexpr double kPenaltyRange = 1e-8;

struct AugmentedOptions {
  std::optional<double> lambda;
  bool use_predictors = false;

  Keys keys() {
    return {{kLambda, &lambda}, {{"use_predictors", "augmented: match the predictors too."}, &use_predictors}};
  }
};

// What the method reports beside its weights.
struct Augmentation : MethodDetails {
  Penalty penalty;
  Vector simplex_weights;      // the weights before the ridge correction
  double extrapolation = 0;    // the root mean square of the correction to the weights
  double negative_weight = 0;  // the sum of the negative weights' sizes
  double estimated_bias = 0;   // the average effect before the correction, minus the average effect after it

  void add_fields(Json& object, const Design& design, const UnitEstimate& unit) const override {
    Json json = penalty.fields();
    json.update(record(
        {{"extrapolation", extrapolation}, {"negative_weight", negative_weight}, {"estimated_bias", estimated_bias}}));
    append(json, "simplex_weights", to_map(donor_table(design, unit, simplex_weights)));
    append(object, "augmented", std::move(json));
  }

  void present(Presentation& out) const override {
    Section section = penalty.present(out);
    section.say(
        fmt::format("Extrapolation: the correction moves a weight by {} (root mean square), and the negative weights "
                    "sum to {}. It moves the average effect by {}.",
                    rounded_text(extrapolation, 3), rounded_text(-negative_weight, 3), rounded_text(-estimated_bias)));
    out.add(Topic::estimate, std::move(section));
  }

  bool hold_tuning(Spec& spec) const override {
    spec.own<AugmentedOptions>().lambda = penalty.lambda;
    return true;
  }
};

Dense centred_rows(const Dense& matrix) {
  return less_each_column(matrix,
                          times_sparse(matrix, Vector(columns_of(matrix), 1.0)) / static_cast<double>(matrix.cols()));
}

// The rows that the method fits. They are Z and, with use_predictors, one more for each predictor, scaled to the
// standard deviation of all the centred outcomes.
Dense matched_rows(const Study& study) {
  Dense z = study.outcome_differences(study.fit);
  if (!study.spec().matches_predictors()) return z;
  const Dense c = centred_rows(z);
  const double spread = std::sqrt(sample_variance({c.data(), static_cast<Index>(c.size())}));
  const Dense x = main_rows(study).x;
  for (Index m = 0; m < rows_of(x); ++m) {
    const Column own = centred(x.row(m).transpose());
    if (own.norm() > 0) z = stacked(z, x.row(m) * (spread / std::sqrt(sample_variance(values_of(own)))));
  }
  return z;
}

// Refits the simplex weights with one row of Z left out. That changes Z'Z by a term of rank one, and the weights
// little, so each refit starts from the weights on all rows and takes few pivots or none.
//
// Under `demean`, the first `demeaned` rows of Z have had their mean removed. The other periods must not reveal the
// omitted one through that mean, so they are centred again without it. That takes T / (T - 1) times the omitted row's
// square off the loss.
class RowOmitter {
 public:
  RowOmitter(const Matrix& z, Index demeaned, Values weights)
      : z_(z), demeaned_(demeaned), weights_(weights), solver_(GramMatrix(z)) {
    solver_.start_from(weights);
    start_ = solver_.face();
  }

  // The donors in use, and their weights. Of several donors with the same values, one may stand for all.
  const GramSimplex::Face& fit_without(Index row) {
    const auto periods = static_cast<double>(demeaned_);
    solver_.omit_row(row, demeaned_ == 0 ? 1 : periods / (periods - 1), start_);
    if (solver_.descend() && solver_.is_clear() && (solver_.is_well_conditioned() || solver_.refine()))
      return solver_.face();

    Indices others = first_indices(z_.rows());
    std::erase(others, row);
    Matrix rows = z_.select_rows(others);
    for (Index t = 0; t + 1 < demeaned_; ++t) {
      for (Index j = 0; j < rows.columns(); ++j) rows(t, j) += z_(row, j) / (periods - 1);
    }
    const Vector weights =
        fit_region({.columns = first_indices(rows.columns())}, {{.rows = &rows}}, weights_).value().weights;
    general_.columns = nonzero_positions(weights);
    general_.weights = select(weights, general_.columns);
    return general_;
  }

 private:
  const Matrix& z_;
  Index demeaned_;
  Values weights_;
  GramSimplex solver_;
  GramSimplex::Face start_;
  GramSimplex::Face general_;  // the last answer of the general solver
};

// Chooses lambda by leaving out each period in turn and refitting w. With G = CC' + lambda I and g the gaps of the
// refitted w, the error in the omitted period t is (inverse(G) g)_t / inverse(G)_tt. So one decomposition of C serves
// every period and every lambda. The choice is the largest lambda within one standard error of the best.
//
// Under `demean` each fold has an intercept of its own. The same formula then holds with the unit vector of period t
// less its mean over the periods, u, in place of that unit vector: the error is u' inverse(G) g / u' inverse(G) u.
Penalty choose_ridge(const Matrix& z, const Matrix& c, Index periods, bool is_demeaned, Values weights) {
  if (periods < 3) fail("choosing lambda needs at least 3 fit periods. Set \"lambda\".");
  RidgePath path(c);
  const double largest = path.largest_eigenvalue();
  Vector lambdas;
  for (Index k = 0; k < kPenalties; ++k)
    lambdas.push_back(largest * std::pow(kPenaltyRange, static_cast<double>(k) / (kPenalties - 1)));
  path.set_penalties(lambdas);

  RowOmitter omitter(z, is_demeaned ? periods : 0, weights);
  const double mean_share = is_demeaned ? 1 / static_cast<double>(periods) : 0;
  Column mean_loadings = Column::Zero(static_cast<Eigen::Index>(path.basis().columns()));
  for (Index t = 0; t < periods; ++t) mean_loadings += mean_share * column(path.basis().row(t));
  const Matrix rotated_donors = path.coordinates_of_columns(z);
  Column loadings = mean_loadings;
  Matrix rotated_misses(1, rotated_donors.columns());
  Matrix errors(periods, kPenalties);
  for (Index t = 0; t < periods; ++t) {
    const GramSimplex::Face& refit = omitter.fit_without(t);
    // The misses Zw are minus the gaps, which changes only the error's sign.
    double miss = 0;
    for (Index k = 0; k < refit.columns.size(); ++k) miss += refit.weights[k] * z(t, refit.columns[k]);
    combine_rows(rotated_donors, refit.columns, refit.weights, rotated_misses.row(0));
    loadings = column(path.basis().row(t)) - mean_loadings;
    path.ratios({.u = values_of(loadings), .g = rotated_misses.row(0), .u_dot_u = 1 - mean_share, .u_dot_g = miss},
                errors.row(t));
  }
  Penalty choice;
  for (Index k = 0; k < kPenalties; ++k) {
    Vector squares = errors.column(k);
    for (double& error : squares) error *= error;
    choice.trials.push_back({.lambda = lambdas[k],
                             .error = mean(squares),
                             .standard_error = std::sqrt(sample_variance(squares) / static_cast<double>(periods))});
  }
  const auto best = std::ranges::min(choice.trials, {}, &Penalty::Candidate::error);
  const double close = best.error + *best.standard_error + tolerance::kLevel * tolerance::kLevel * largest;
  choice.lambda =
      std::ranges::find_if(choice.trials, [&](const auto& candidate) { return candidate.error <= close; })->lambda;
  return choice;
}

Fit fit_augmented(const Study& study) {
  const Dense z = matched_rows(study);
  const Dense c = centred_rows(z);
  const Matrix centred_donors = to_matrix(c);
  const Matrix rows = to_matrix(z);
  const SimplexFit simplex = fit_simplex({{.rows = &rows}});
  const auto& lambda = study.spec().own<AugmentedOptions>().lambda;
  const auto details = std::make_shared<Augmentation>();
  details->penalty = {.lambda = lambda.value_or(1)};
  Column correction = Column::Zero(z.cols());
  // If C is zero, the donors do not differ, and there is nothing to regress on.
  if (c.norm() > tolerance::kExactRank * z.norm()) {
    if (!lambda)
      details->penalty = choose_ridge(rows, centred_donors, study.fit.size(), study.spec().demean, simplex.weights);
    correction = -column(ridge_regression(centred_donors, rows.times(simplex.weights), details->penalty.lambda));
  }
  details->extrapolation = root_mean_square(values_of(correction));
  // The correction sums to zero in theory. This removes its rounding error, which a small lambda magnifies.
  correction.array() -= correction.mean();
  const Column weights = column(simplex.weights) + correction;

  Fit fit = fixed_fit(study, to_vector(weights), study.spec().demean ? equal_time_weights(study) : Vector{});
  const auto effect_of = [&](Values own) { return make_path(study, 0, own, fit.time_weights).effects.average_effect; };
  details->simplex_weights = simplex.weights;
  details->negative_weight = 0.0 - weights.cwiseMin(0.0).sum();
  details->estimated_bias = effect_of(simplex.weights) - effect_of(fit.donor_weights);
  fit.details = details;
  warn_if_tied(simplex.unique, fit.warnings);
  return fit;
}

void check_augmented(const Spec& spec) {
  if (spec.own<AugmentedOptions>().lambda == 0.0) fail("\"lambda\" must be above 0 for the method augmented.");
  if (spec.own<AugmentedOptions>().use_predictors && spec.predictors.empty())
    fail(R"("use_predictors" needs "predictors".)");
}

}  // namespace

extern const MethodInfo kAugmented{
    .name = "augmented",
    .title = "Ridge-augmented synthetic control",
    .fit = fit_augmented,
    .features = {SpecFeature::demean},
    .options = Options::of<AugmentedOptions>,
    .check = check_augmented,
    .ignores_predictors = [](const Spec& spec) { return !spec.own<AugmentedOptions>().use_predictors; },
    .uses_predictors_with = R"("use_predictors": true)"};

}  // namespace synthctl
