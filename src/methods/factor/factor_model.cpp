#include "methods/factor/factor_model.hpp"

#include <algorithm>

#include "numerics/singular_vectors.hpp"

namespace synthctl {
namespace {

// Leaving a period out of a regression divides its residual by 1 - its leverage.
std::optional<double> leave_one_out_squares(const Column& residuals, const Column& leverages) {
  if (1 - leverages.maxCoeff() <= tolerance::kRank) return std::nullopt;
  return (residuals.array() / (1 - leverages.array())).square().sum();
}

}  // namespace

DonorFactors::DonorFactors(const Dense& outcomes, Index most)
    : period_means(times_sparse(outcomes, Vector(columns_of(outcomes), 1.0)) / static_cast<double>(outcomes.cols())),
      noise(tolerance::kExactRank * outcomes.norm()) {
  const Dense residuals = centred(outcomes.colwise() - period_means);
  SingularVectors leading = leading_singular_vectors(residuals, most + 1, noise);
  strengths = std::move(leading.values);
  // The loadings sum to zero in theory. Centring removes their rounding error, so that the weights sum to 1.
  loadings = centred(leading.right.leftCols(std::min(most, strengths.size())));
  paths.resize(outcomes.rows(), loadings.cols());
  for (Index k = 0; k < columns_of(loadings); ++k) paths.col(k) = times_sparse(residuals, to_vector(loadings.col(k)));
}

bool DonorFactors::is_tied_at(Index factors) const {
  return factors > 0 && factors < strengths.size() &&
         strengths[factors - 1] - strengths[factors] <= tolerance::kSameSingularValue * strengths[factors] + noise;
}

// Gram-Schmidt makes each factor orthogonal to the constant and the earlier factors over the fit period. Each
// regression is then the one before it plus one term.
FactorRegressions::FactorRegressions(const DonorFactors& donors, const Study& study) : donors_(&donors) {
  const Column outcome = column(select(values_of(fitted_block(study).treated), study.fit));
  const Column means = column(select(values_of(donors.period_means), study.fit));
  const Dense factors = centred(rows_at(donors.paths, study.fit));
  Column residuals = centred(outcome - means);
  noise_ = tolerance::kRank * root_mean_square(values_of(residuals)) +
           tolerance::kLevel * (root_mean_square(values_of(outcome)) + root_mean_square(values_of(means)));
  Column leverages = Column::Constant(residuals.size(), 1 / static_cast<double>(study.fit.size()));
  held_out_squares_.push_back(leave_one_out_squares(residuals, leverages));

  std::vector<Column> basis;
  std::vector<Column> mixes;  // each vector of the basis, as a sum of the factors
  Column coefficients = Column::Zero(factors.cols());
  for (Index k = 0; k < std::min(columns_of(factors), study.fit.size() - 1); ++k) {
    Column direction = factors.col(k);
    Column mix = Column::Unit(factors.cols(), static_cast<Eigen::Index>(k));
    for (int pass = 0; pass < 2; ++pass) {
      for (Index i = 0; i < k; ++i) {
        const double part = basis[i].dot(direction);
        direction -= part * basis[i];
        mix -= part * mixes[i];
      }
    }
    const double length = direction.norm();
    if (length <= tolerance::kCollinearRegressors * donors.strengths[k] + donors.noise) break;
    basis.emplace_back(direction / length);
    mixes.emplace_back(mix / length);
    const double slope = basis.back().dot(residuals);
    residuals -= slope * basis.back();
    coefficients += slope * mixes.back();
    leverages += basis.back().cwiseAbs2();
    coefficients_.push_back(coefficients);
    held_out_squares_.push_back(leave_one_out_squares(residuals, leverages));
  }
}

// Equal weights give the period means, and a factor's loadings give that factor. Any other weights with sum 1 and the
// same path differ from these by a vector that is orthogonal to both parts, and so are longer.
Vector FactorRegressions::donor_weights(Index factors) const {
  const Dense& loadings = donors_->loadings;
  Column weights = Column::Constant(loadings.rows(), 1 / static_cast<double>(loadings.rows()));
  if (factors > 0) weights += times_sparse(loadings, values_of(coefficients_[factors - 1]));
  return to_vector(weights);
}

}  // namespace synthctl
