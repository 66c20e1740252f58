// The types with which a key of the spec is declared, and with which a method or an analysis declares keys of its own.
#pragma once

#include <any>
#include <variant>

#include "base/limits.hpp"
#include "base/text.hpp"
#include "numerics/vectors.hpp"

namespace synthctl {

/// A period as the spec wrote it. It stays text until the data are read, because their axis decides which periods it
/// means.
struct TimeText {
  std::string text;
  bool is_number = false;
};

/// A value that a spec may write alone, or as a list.
template <class Item>
struct OneOrMore : std::vector<Item> {
  using std::vector<Item>::vector;
};

/// The values that a numeric key may have.
struct Range {
  double least = -kInfinity;
  double most = kInfinity;
  bool open = false;  ///< neither end is allowed
};

/// The parts of a spec that only some methods take.
enum class SpecFeature : std::uint8_t {
  fit_period,
  validation_period,
  predictor_weights,   ///< the keys `predictor_weights` and `rounding`
  search,              ///< the keys `search` and `weight_floor`
  special_predictors,  ///< the key `special` of a predictor
  demean,
  outcome_model,
  several_outcomes,
};

/// A set of SpecFeature values.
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

/// The declaration of one key of the spec, which the parser, the writer and the schema all follow.
struct Key {
  const char* name;
  const char* meaning;  ///< the description in the schema
  Range range{};
  const char* characters = "";  ///< for a key whose value is one character, the characters allowed
  bool required = false;
  bool shows_null = false;               ///< the resolved spec shows the key as null when it is not set
  std::optional<SpecFeature> feature{};  ///< if set, only methods that take this feature use the key
  const MethodInfo* owner = nullptr;     ///< if set, only this method uses the key
  const char* unit = "";                 ///< of a number, such as "inches", for the error about its range
};

/// Ranges and keys that several methods and analyses share.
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

/// Points to a member of any one-byte enumeration. `names` are the spec's words for its values, in the enumeration's
/// order.
struct Choice {
  template <class Enumeration>
  Choice(Enumeration& member, Names choices)
      : value(reinterpret_cast<std::uint8_t*>(&member)), names(std::move(choices)) {
    static_assert(sizeof(Enumeration) == 1);
  }
  std::uint8_t* value;
  Names names;
};

/// A key that a method or an analysis declares, and the member of its options that holds the key's value.
struct OwnKey {
  Key key;
  std::variant<bool*, double*, Index*, std::optional<bool>*, std::optional<double>*, std::optional<Index>*,
               OneOrMore<TimeText>*, OneOrMore<double>*, ByName<double>*, Choice>
      member;
};
using Keys = std::vector<OwnKey>;

/// Holds the options of one method or analysis: any struct whose `keys()` lists its members. The parser, the writer and
/// the schema work through that list, and need not know the struct's type.
class Options {
 public:
  /// Returns options that hold an `Own` with its default values.
  template <class Own>
  static Options of() {
    Options options;
    options.value_ = Own{};
    options.keys_ = [](std::any& value) { return std::any_cast<Own&>(value).keys(); };
    return options;
  }
  /// Returns the options of a method or an analysis that has no keys.
  static Options none() { return {}; }

  /// Lists the keys, with pointers into the struct that this object holds.
  Keys keys() { return keys_ == nullptr ? Keys{} : keys_(value_); }
  /// Returns the struct, or null if it is not of the type `Own`.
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

/// How much of each fit goes into the results. `brief` leaves out paths and zero weights.
enum class Detail : std::uint8_t { full, brief };
inline Names names_of(Detail /*unused*/) { return {"full", "brief"}; }

/// The key `detail`, for the options of an analysis that reports its refits.
inline OwnKey detail_key(Detail& detail) {
  return {{"detail", "brief leaves out each refit's path and zero weights."}, Choice(detail, names_of(detail))};
}

}  // namespace synthctl
