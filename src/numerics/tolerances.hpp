#pragma once

/// Every numerical tolerance, with its reason. Each is relative: to the numbers compared, or to a typical entry.
namespace synthctl::tolerance {

// The rounding of doubles, after more and more arithmetic.
inline constexpr double kLastBits = 1e-15;    ///< of one short sum
inline constexpr double kSameNumber = 1e-14;  ///< means of equal values differ by less
inline constexpr double kExactRank = 1e-13;   ///< a factorisation leaves less of a dependent column
inline constexpr double kLevel = 1e-12;       ///< differences of large numbers keep no more of their level
inline constexpr double kCancelled = 1e-11;   ///< what a solve leaves of terms that cancel exactly
inline constexpr double kRank = 1e-10;        ///< the same, for rows that are themselves computed

// Donor weights, which are solved for to about 1e-12.
inline constexpr double kNoWeight = 1e-10;     ///< times the donor's size
inline constexpr double kNoMismatch = 1e-9;    ///< what removing such weights can leave of an exact match
inline constexpr double kOtherWeights = 1e-7;  ///< two solves of one problem agree better
inline constexpr double kSameWeights = 1e-6;   ///< promised of the reported predictor weights, which only near a limit
inline constexpr double kConstraintMet = 1e-13;  ///< the aim of an exact solve; kNoWeight is the least it accepts
inline constexpr double kNoMultiplier = 1e-8;    ///< a constraint or donor with a smaller one may take part in a tie

// Fits and other statistics. Units of measure move their last digits, which must decide no tie.
inline constexpr double kSameFit = 1e-10;       ///< of two exact solves, or two distances
inline constexpr double kSameStatistic = 1e-9;  ///< of two refits: twins must tie in a rank
inline constexpr double kSameChoice = 1e-8;     ///< of the criteria by which a penalty or a pool is chosen
inline constexpr double kSameOptimum = 1e-6;    ///< of a fit at given or numerically found weights, and the optimum

// The exact search.
inline constexpr double kNoLoss = 1e-9;          ///< heavy rows leave a smaller loss no digits
inline constexpr double kMayTie = 1e-8;          ///< a bound this near the best fit may hide a tie
inline constexpr double kProofGap = 1e-7;        ///< between an optimal fit and its checked bound
inline constexpr double kBoundShortfall = 1e-5;  ///< a check that loses more of a bound calls for higher precision
inline constexpr double kWitnessSlope = 1e-12;   ///< the pivots of a witness test stop here, above an identity's noise
inline constexpr double kRoughMismatch = 1e-8;   ///< how far heavy rows may let a mismatch stray
inline constexpr double kExactMismatch = 1e-12;  ///< the same for an exact solve
inline constexpr double kBoundMargin = 1e-14;    ///< covers the rounding of multipliers to doubles
inline constexpr double kFineExtreme = 1e-6;     ///< between an attained extreme and its bound, in the donors' spread
inline constexpr double kCoarseExtreme = 1e-4;   ///< the same, where rounding defeats that

// Linear programs on the predictor weights.
inline constexpr double kProgram = 1e-10;        ///< asked of GLPK
inline constexpr double kProgramDefault = 1e-7;  ///< its own, for a second try; smaller duals and edges are none

// The data.
inline constexpr double kFineRounding = 1e-6;  ///< matching an identity this close is matching single precision
inline constexpr double kHiddenRounding =
    1e-4;                                      ///< one this close is rounding even if arithmetic has hidden the digits
inline constexpr double kLatticeStep = 5e-13;  ///< allows for differences of numbers a thousand times as large
inline constexpr double kRoundedCovariate = 1e-2;  ///< with more left than this, a step of 1 is taken for a true change
inline constexpr double kCollinearRegressors = 1e-7;  ///< as in R's lm

// The numerical search, in the log of the loss.
inline constexpr double kRoughDescent = 1e-6;  ///< enough to tell one basin from another
inline constexpr double kFineDescent = 1e-11;  ///< as far as its rounded data allow

}  // namespace synthctl::tolerance
