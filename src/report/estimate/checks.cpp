#include "report/estimate/checks.hpp"

#include <algorithm>
#include <cmath>

namespace synthctl {
namespace {

// No test supports an effect with a larger p-value, and no interval with a lower level than 1 minus this.
constexpr double kLargestSupportingP = 0.1 + 1e-9;
constexpr double kKeptShare = 0.5;

bool has_no_effect(const Effects& study) { return study.shown(study.average_effect) == 0; }

}  // namespace

void Answer::distrust(std::string_view reason) {
  if (verdict != Verdict::yes) return;
  verdict = Verdict::cannot_tell;
  result += fmt::format(", but {}", reason);
}

Answer judge_rank(std::string result, Index rank, Index count, double level) {
  const double least = 1 / static_cast<double>(count);
  const double p_value = static_cast<double>(rank) * least;
  if (least > kLargestSupportingP)
    return {.result = result + ", and p cannot reach 0.1", .verdict = Verdict::cannot_tell};
  Answer answer{.result = std::move(result), .verdict = p_value > kLargestSupportingP ? Verdict::no : Verdict::yes};
  // The first rank is the most that the test can give, even if the level asks for more.
  if (rank > 1 && p_value > 1 - level + 1e-9) answer.distrust(fmt::format("not at the {} level", level_text(level)));
  return answer;
}

Answer judge_interval(std::string result, const Interval& range, double level, const Effects& study,
                      std::string_view name) {
  Answer answer{.result = std::move(result), .verdict = Verdict::cannot_tell};
  if (!(range.lower <= range.upper) || (std::isinf(range.lower) && std::isinf(range.upper))) return answer;
  const bool holds_zero = study.shown(range.lower) <= 0 && study.shown(range.upper) >= 0;
  if (holds_zero || has_no_effect(study) || (range.lower > 0) != (study.average_effect > 0)) {
    answer.verdict = Verdict::no;
    answer.doubt = fmt::format("{} {}", name, holds_zero ? "holds zero" : "has another sign");
    return answer;
  }
  answer.verdict = Verdict::yes;
  if (1 - level > kLargestSupportingP) answer.distrust("its level is below 90%");
  return answer;
}

double weakest_effect(const Interval& effects, const Effects& study) {
  return study.average_effect < 0 ? effects.upper : effects.lower;
}

bool keeps_effect(double other, const Effects& study) {
  return !has_no_effect(study) && other / study.average_effect >= kKeptShare;
}

Answer judge_other_effects(std::string result, const Interval& effects, const Effects& study, std::string_view change) {
  if (effects.lower > effects.upper) return {.result = "No refit could be made", .verdict = Verdict::cannot_tell};
  if (has_no_effect(study)) return {.result = std::move(result), .verdict = Verdict::cannot_tell};
  const double weakest = weakest_effect(effects, study);
  if (keeps_effect(weakest, study)) return {.result = std::move(result), .verdict = Verdict::yes};
  return {.result = std::move(result),
          .verdict = Verdict::no,
          .doubt = fmt::format("{} the effect is {}", change, rounded_text(study.shown(weakest)))};
}

std::string effects_text(const Interval& effects, const Effects& study) {
  const Interval shown{.lower = study.shown(effects.lower), .upper = study.shown(effects.upper)};
  return rounded_text(shown.lower) == rounded_text(shown.upper) ? rounded_text(shown.lower) : range_text(shown);
}

const char* verdict_name(Verdict verdict) {
  switch (verdict) {
    case Verdict::yes: return "yes";
    case Verdict::no: return "no";
    case Verdict::cannot_tell: return "cannot_tell";
    default: return "not_a_test";
  }
}

}  // namespace synthctl
