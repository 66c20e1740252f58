// Limits on the size of inputs and outputs. Each is far above real use, and turns an accident, such as naming the wrong
// file, into a quick refusal. docs/data.md lists those that users can meet.
#pragma once

#include <cstddef>

namespace synthctl::limits {

inline constexpr std::size_t kDataBytes = std::size_t{8} << 30U;
/// An archive may unpack to kFreelyUnpackedBytes whatever its own size. Beyond that, it may unpack to kPackingRatio
/// times its packed size; real tables compress far less than that.
inline constexpr std::size_t kPackingRatio = 300;
inline constexpr std::size_t kFreelyUnpackedBytes = std::size_t{32} << 20U;
inline constexpr std::size_t kArchiveDepth = 3;  ///< archives within archives
inline constexpr std::size_t kCategories = 100;  ///< distinct values of a text predictor
inline constexpr std::size_t kExpressionBytes = 2'000;
inline constexpr std::size_t kExpressionBrackets = 200;
inline constexpr std::size_t kLineBytes = std::size_t{4} << 20U;
inline constexpr std::size_t kPeriods = 100'000;
inline constexpr std::size_t kPanelCells = 500'000'000;  ///< units x periods x variables
inline constexpr std::size_t kSpecBytes = std::size_t{16} << 20U;
inline constexpr std::size_t kSpecDepth = 32;     ///< levels of nesting in JSON
inline constexpr std::size_t kExtendsDepth = 16;  ///< files in a chain of `extends`
inline constexpr std::size_t kPredictorRows = 2'000;
inline constexpr std::size_t kGridSpecs = 100'000;
inline constexpr std::size_t kDraws = 1'000'000;
inline constexpr std::size_t kProofSteps = 2'000'000;
inline constexpr std::size_t kCertificateBytes = std::size_t{4} << 30U;
inline constexpr std::size_t kFaultsShown = 20;  ///< faults listed in one error
/// A result beyond this size is still written, but with a warning.
inline constexpr std::size_t kLargeResultBytes = 45'000'000;

}  // namespace synthctl::limits
