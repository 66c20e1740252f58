#pragma once

#include <cstddef>

/// Far above real use. Each turns an accident into a quick refusal; docs/data.md lists them.
namespace synthctl::limits {

inline constexpr std::size_t kDataBytes = std::size_t{8} << 30U;
/// Beyond a size that is read at once in any case, tables pack far less tightly than this.
inline constexpr std::size_t kPackingRatio = 300;
inline constexpr std::size_t kFreelyUnpackedBytes = std::size_t{32} << 20U;
inline constexpr std::size_t kArchiveDepth = 3;
inline constexpr std::size_t kCategories = 100;
inline constexpr std::size_t kExpressionBytes = 2'000;
inline constexpr std::size_t kExpressionBrackets = 200;
inline constexpr std::size_t kLineBytes = std::size_t{4} << 20U;
inline constexpr std::size_t kPeriods = 100'000;
inline constexpr std::size_t kPanelCells = 500'000'000;
inline constexpr std::size_t kSpecBytes = std::size_t{16} << 20U;
inline constexpr std::size_t kSpecDepth = 32;
inline constexpr std::size_t kExtendsDepth = 16;
inline constexpr std::size_t kPredictorRows = 2'000;
inline constexpr std::size_t kGridSpecs = 100'000;
inline constexpr std::size_t kDraws = 1'000'000;
inline constexpr std::size_t kProofSteps = 2'000'000;
inline constexpr std::size_t kCertificateBytes = std::size_t{4} << 30U;
inline constexpr std::size_t kFaultsShown = 20;
/// No limit, but worth a warning.
inline constexpr std::size_t kLargeResultBytes = 45'000'000;

}  // namespace synthctl::limits
