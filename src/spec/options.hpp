#pragma once

#include <any>
#include <variant>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "numerics/vectors.hpp"

/// What a method or an analysis needs to declare keys of its own.
namespace synthctl {

/// A time as the spec wrote it. Only the data can say which period it is.
struct TimeText {
  std::string text;
  bool is_number = false;
};

/// A value that a spec may write alone, or as a list.
template <class Item>
struct OneOrMore : std::vector<Item> {
  using std::vector<Item>::vector;
};

struct Range {
  double least = -kInfinity;
  double most = kInfinity;
  bool open = false;  ///< neither end is allowed
};

/// The parts of a spec that only some methods take.
enum class SpecFeature : std::uint8_t {
  fit_period,
  validation_period,
  predictor_weights,   ///< with the key `rounding`
  search,              ///< with the key `weight_floor`
  special_predictors,  ///< the key `special` of a predictor
  demean,
  outcome_model,
  several_outcomes,
};

/// A set of those parts.
class SpecFeatures {
 public:
  constexpr SpecFeatures(std::initializer_list<SpecFeature> features = {}) {
    for (const SpecFeature feature : features) bits_ |= bit(feature);
  }
  [[nodiscard]] constexpr bool contains(SpecFeature feature) const { return (bits_ & bit(feature)) != 0; }

 private:
  static constexpr unsigned bit(SpecFeature feature) { return 1U << static_cast<unsigned>(feature); }

  unsigned bits_ = 0;
};

struct MethodInfo;

struct Key {
  const char* name;
  const char* meaning;
  Range range{};
  const char* characters = "";  ///< those allowed, for a key that is one character
  bool required = false;
  bool shows_null = false;               ///< the resolved spec has it even when it is not set
  std::optional<SpecFeature> feature{};  ///< it is only for the methods that take this feature
  const MethodInfo* owner = nullptr;     ///< it is only for this method
};

inline constexpr Range kPositive{.least = 0, .open = true};
inline constexpr Range kNonNegative{.least = 0};
inline constexpr Range kShare{.least = 0, .most = 1};
inline constexpr Range kProbability{.least = 0, .most = 1, .open = true};
inline constexpr Range kCount{.least = 1, .most = 1e15};
inline constexpr Range kDraws{.least = 1, .most = limits::kDraws};
inline constexpr Range kPeriodCount{.least = 0, .most = limits::kPeriods};
inline constexpr Key kSeed{"seed", "Seed of the random draws.", {.least = 0, .most = 9e15}};
inline constexpr Key kLevel{"level", "Confidence level; lowered, with a warning, if the data cannot give it.",
                            kProbability};

/// A member whose enumeration has these names, in its order.
struct Choice {
  template <class Enumeration>
  Choice(Enumeration& member, Names choices)
      : value(reinterpret_cast<std::uint8_t*>(&member)), names(std::move(choices)) {
    static_assert(sizeof(Enumeration) == 1);
  }
  std::uint8_t* value;
  Names names;
};

struct OwnKey {
  Key key;
  std::variant<bool*, double*, Index*, std::optional<double>*, std::optional<Index>*, OneOrMore<TimeText>*,
               OneOrMore<double>*, ByName<double>*, Choice>
      member;
};
using Keys = std::vector<OwnKey>;

/// Holds any struct whose `keys()` lists its members. The parser, the writer and the schema need know no more of it.
class Options {
 public:
  template <class Own>
  static Options of() {
    Options options;
    options.value_ = Own{};
    options.keys_ = [](std::any& value) { return std::any_cast<Own&>(value).keys(); };
    return options;
  }
  static Options none() { return {}; }

  Keys keys() { return keys_ == nullptr ? Keys{} : keys_(value_); }
  /// Null if it holds another struct.
  template <class Own>
  [[nodiscard]] const Own* get() const {
    return std::any_cast<Own>(&value_);
  }
  template <class Own>
  Own* get() {
    return std::any_cast<Own>(&value_);
  }

 private:
  std::any value_;
  Keys (*keys_)(std::any&) = nullptr;
};

enum class Detail : std::uint8_t { full, brief };
inline Names names_of(Detail /*unused*/) { return {"full", "brief"}; }

/// For each analysis that reports its refits.
inline OwnKey detail_key(Detail& detail) {
  return {{"detail", "brief leaves out each refit's path and zero weights."}, Choice(detail, names_of(detail))};
}

}  // namespace synthctl
