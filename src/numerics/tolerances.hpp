#pragma once

/// The tolerances that the solvers, the search and comparisons of fits share, each with its reason. Each is relative
/// to the numbers that are compared, or to a typical entry. A threshold that serves only one file stands in that file.
namespace synthctl::tolerance {

// The rounding error of doubles, after more and more arithmetic.

/// A bound on the error of a sum, as a share of its terms' sizes: twice the machine epsilon.
inline constexpr double kSumRounding = 0x1p-51;
/// The error of one short sum.
inline constexpr double kLastBits = 1e-15;
/// Two means of equal values differ by less than this.
inline constexpr double kSameNumber = 1e-14;
/// A factorisation leaves less than this of a column that depends exactly on the others.
inline constexpr double kExactRank = 1e-13;
/// A difference of large numbers is accurate only to this share of their level.
inline constexpr double kLevel = 1e-12;
/// A solve leaves up to this share of terms that should cancel exactly.
inline constexpr double kCancelled = 1e-11;
/// Decides the rank of a matrix whose rows are themselves the result of a computation.
inline constexpr double kRank = 1e-10;
/// A row is removed from a QR factorisation by an update only if 1 minus its leverage exceeds this. Otherwise the row
/// spans a direction almost alone, and the update would leave only rounding error there.
inline constexpr double kLeastLeverageGap = 1e-3;

// Donor weights, which are solved for to about 1e-12.

/// A weight counts as zero if its product with the donor's size is below this.
inline constexpr double kNoWeight = 1e-10;
/// A mismatch below this counts as zero, because removing such weights can leave that much of an exact match.
inline constexpr double kNoMismatch = 1e-9;
/// Two solves of one problem agree better than this, so a larger difference means another solution.
inline constexpr double kOtherWeights = 1e-7;
/// The reported predictor weights must give the donor weights within this. Being finite, they only approach a limit.
inline constexpr double kSameWeights = 1e-6;
/// An exact solve aims to meet its constraints within this. It accepts a violation of up to kNoWeight.
inline constexpr double kConstraintMet = 1e-13;
/// A constraint or a donor whose multiplier is below this may take part in a tie.
inline constexpr double kNoMultiplier = 1e-8;
/// Points are independent beyond doubt if each lies this far from the affine hull of those before it.
inline constexpr double kClearEdge = 1e-4;
/// Screening drops a donor only if the slope of the loss towards it exceeds this share of the terms involved.
inline constexpr double kClearlyOut = 1e-6;

// The quick solver, which works on the products of the columns.

/// A column is not added to a face if its pivot in the Gram matrix is below this share of its diagonal entry.
inline constexpr double kLeastGramPivot = 1e-10;
/// If all pivots are above this share, the weights have about ten correct digits without a correction.
inline constexpr double kSoundGramPivot = 1e-5;
/// A loss is clearly not zero if it exceeds this share of the squared terms that cancel in it.
inline constexpr double kClearLoss = 1e-10;
/// A column clearly takes part in no tie if the slope of the loss towards it exceeds this share of the terms involved.
inline constexpr double kClearSlope = 1e-7;

// Fits and other statistics. A change in the units of measure moves their last digits, which must decide no tie.

/// The losses of two exact solves, or two distances, are equal within this.
inline constexpr double kSameFit = 1e-10;
/// The statistics of two refits are equal within this, so that twin units tie in a ranking.
inline constexpr double kSameStatistic = 1e-9;
/// The criteria by which a penalty or a pool is chosen are equal within this.
inline constexpr double kSameChoice = 1e-8;
/// A fit at given or numerically found predictor weights attains the optimum if it is within this.
inline constexpr double kSameOptimum = 1e-6;

// Singular vectors.

/// Two singular values are tied within this. The error of their vectors is the rounding error over their distance.
inline constexpr double kSameSingularValue = 1e-7;
/// The Lanczos iteration has converged once the residual of an eigenvector is this share of its eigenvalue.
inline constexpr double kLanczosResidual = 1e-14;
/// Rounding error is relative to the largest eigenvalue, so one below this share of it is left to a later iteration.
inline constexpr double kLanczosRange = 1e-3;

// The exact search.

/// A loss below this counts as zero, because the heavy rows that hold the constraints leave it no correct digits.
inline constexpr double kNoLoss = 1e-9;
/// A node whose bound is this near the best fit may hold weights that tie with it.
inline constexpr double kMayTie = 1e-8;
/// A fit is proved optimal if its checked lower bound is within this.
inline constexpr double kProofGap = 1e-7;
/// A bound that loses more than this in its check is solved again in extended precision.
inline constexpr double kBoundShortfall = 1e-5;
/// A witness test makes no pivot for a smaller slope, which could be the rounding error of an identity.
inline constexpr double kWitnessSlope = 1e-12;
/// If a donor is this many times the typical size, its other cells and mu vanish in a witness test's tolerances.
inline constexpr double kOutlierSize = 1e6;
/// A refutation sums to about 1. If its terms are larger than this, rounding error could account for that sum.
inline constexpr double kLargestTerms = 1e11;
/// A mismatch may be wrong by this much in a solve that holds the signs by heavy rows.
inline constexpr double kRoughMismatch = 1e-8;
/// A mismatch may be wrong by this much in an exact solve.
inline constexpr double kExactMismatch = 1e-12;
/// A precise bound aims this much higher, to allow for the rounding of its multipliers to doubles.
inline constexpr double kBoundMargin = 1e-14;
/// The least or greatest effect of the almost optimal fits is proved within this share of the donors' spread.
inline constexpr double kFineExtreme = 1e-6;
/// Where rounding prevents a proof within kFineExtreme, the allowed gap grows up to this.
inline constexpr double kCoarseExtreme = 1e-4;

// Linear programs.

/// The tolerance for feasibility and optimality that GLPK is given at first.
inline constexpr double kProgram = 1e-10;
/// GLPK's own tolerance, which a second try uses. A dual value or an edge below it counts as zero.
inline constexpr double kProgramDefault = 1e-7;
/// A dual value above this shows that the basis is singular up to rounding.
inline constexpr double kLargestDual = 1e12;

// The data.

/// An identity among predictors that misses by less than this is put down to single precision, and is made exact.
inline constexpr double kFineRounding = 1e-6;
/// An identity that misses by less than this is put down to rounding, even if the data's digits do not show any.
inline constexpr double kHiddenRounding = 1e-4;
/// A value lies on a lattice within this, which allows for its being a difference of numbers a thousand times as large.
inline constexpr double kLatticeStep = 5e-13;
/// If unit and period effects leave more than this share of a covariate, what they leave is not put down to rounding.
inline constexpr double kRoundedCovariate = 1e-2;
/// Regressors are collinear within this, which is the tolerance of R's lm.
inline constexpr double kCollinearRegressors = 1e-7;

// The numerical search. These are changes in the log of the loss, at which a local search stops.

/// This precision is enough to tell one local minimum from another.
inline constexpr double kRoughDescent = 1e-6;
/// This is the best precision that the search's rounded data allow.
inline constexpr double kFineDescent = 1e-11;

}  // namespace synthctl::tolerance
