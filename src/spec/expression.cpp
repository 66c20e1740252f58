#include "spec/expression.hpp"

#include <algorithm>
#include <boost/spirit/home/x3.hpp>
#include <cmath>

#include "base/diagnostics.hpp"
#include "base/limits.hpp"
#include "base/utf8.hpp"
#include "panel/number.hpp"

namespace synthctl {
namespace {

namespace x3 = boost::spirit::x3;

using ExpressionSteps = std::vector<Expression::Step>;
using TextPlace = std::string::const_iterator;

// The steps that the grammar's actions have emitted so far. Steps are never taken back when the parser backtracks, so a
// rule that has emitted a step may fail only by throwing.
struct Postfix {
  std::string key;
  ExpressionSteps steps{};
  Names open_calls{};  // the functions whose closing bracket is still to come, with the innermost last

  // Emits the step of the innermost function. A second operand, as in lag(x, 2), must be a constant, and becomes the
  // step's number.
  void close_call(bool has_second_operand) {
    // The names are in the order of Operation, from Operation::log on.
    const Names functions{"log", "exp", "sqrt", "abs", "lag", "diff", "growth"};
    const std::string name = open_calls.back() == "ln" ? "log" : open_calls.back();
    open_calls.pop_back();
    const auto found = std::ranges::find(functions, name);
    if (found == functions.end())
      fail("{}: there is no function {}. There are {}.", key, in_quotes(name), listing(functions));
    Expression::Step step{
        .operation = static_cast<Operation>(static_cast<int>(Operation::log) + (found - functions.begin())),
        .number = 1};
    if (has_second_operand) {
      if (step.operation < Operation::lag) fail("{}: {} takes one operand.", key, name);
      step.number = steps.back().number;
      if (steps.back().operation != Operation::number || step.number != std::floor(step.number) ||
          step.number > limits::kPeriods) {
        fail("{}: {}(x, k) looks back k periods, so k must be a whole number from 0 to {}.", key, name,
             limits::kPeriods);
      }
      steps.pop_back();
    }
    steps.push_back(step);
  }
};

// The grammar, in Boost.Spirit X3. `a >> b` is a sequence that may backtrack, `a > b` throws unless b follows, `-a` is
// optional, and `a[f]` calls f once a has matched.
namespace grammar {

template <class Context>
Postfix& postfix(const Context& context) {
  return x3::get<Postfix>(context).get();
}
template <class Context>
std::string matched(const Context& context) {
  return {x3::_attr(context).begin(), x3::_attr(context).end()};
}

constexpr auto emit(Operation operation) {
  return [operation](auto& context) { postfix(context).steps.push_back({.operation = operation}); };
}
constexpr auto kEmitName = [](auto& context) {
  postfix(context).steps.push_back({.operation = Operation::variable, .name = matched(context)});
};
constexpr auto kEmitNumber = [](auto& context) {
  const auto number = parse_plain(matched(context));
  if (!number) fail("{}: the number {} is out of range.", postfix(context).key, matched(context));
  postfix(context).steps.push_back({.operation = Operation::number, .number = *number});
};
constexpr auto kOpenCall = [](auto& context) { postfix(context).open_calls.push_back(fold(matched(context))); };
constexpr auto close_call(bool has_second_operand) {
  return [has_second_operand](auto& context) { postfix(context).close_call(has_second_operand); };
}

// There is one rule for each level of precedence, from the loosest to the tightest.
constexpr x3::rule<class DisjunctionRule> kDisjunction{"a value"};
constexpr x3::rule<class ConjunctionRule> kConjunction{"a value"};
constexpr x3::rule<class ComparisonRule> kComparison{"a value"};
constexpr x3::rule<class SumRule> kSum{"a value"};
constexpr x3::rule<class ProductRule> kProduct{"a value"};
constexpr x3::rule<class SignedRule> kSigned{"a value"};
constexpr x3::rule<class AtomRule> kAtom{"a value"};

// NOLINTBEGIN(readability-identifier-naming): Spirit looks for a rule's definition under its name and "_def"
constexpr auto kDigit = x3::char_('0', '9');
constexpr auto kLetter = x3::char_('a', 'z') | x3::char_('A', 'Z') | '_' | x3::char_('\x80', '\xFF');
constexpr auto kName = x3::raw[x3::lexeme[kLetter >> *(kLetter | kDigit | '.')]];
constexpr auto kNumber = x3::raw[x3::lexeme[((+kDigit >> -('.' >> *kDigit)) | ('.' >> +kDigit)) >>
                                            -((x3::lit('e') | 'E') >> -(x3::lit('+') | '-') >> +kDigit)]];
constexpr auto kQuotedName = x3::lexeme['`' > x3::raw[+(x3::char_ - '`')][kEmitName] > '`'];
constexpr auto kCall = &(kName >> '(') > kName[kOpenCall] > '(' > kDisjunction >
                       ((',' > kDisjunction > x3::lit(')')[close_call(true)]) | x3::lit(')')[close_call(false)]);

constexpr auto kAtom_def = kNumber[kEmitNumber] | kQuotedName | kCall | kName[kEmitName] | ('(' > kDisjunction > ')');
constexpr auto kSigned_def = ('-' > kSigned)[emit(Operation::negate)] | ('+' > kSigned) |
                             ('!' > kSigned)[emit(Operation::logical_not)] |
                             (kAtom >> -(((x3::lit('^') | "**") > kSigned)[emit(Operation::power)]));
constexpr auto kProduct_def = kSigned >>
                              *(('*' > kSigned)[emit(Operation::multiply)] | ('/' > kSigned)[emit(Operation::divide)]);
constexpr auto kSum_def = kProduct >>
                          *(('+' > kProduct)[emit(Operation::add)] | ('-' > kProduct)[emit(Operation::subtract)]);
constexpr auto kComparison_def = kSum >>
                                 -(("<=" > kSum)[emit(Operation::at_most)] | (">=" > kSum)[emit(Operation::at_least)] |
                                   ('<' > kSum)[emit(Operation::less)] | ('>' > kSum)[emit(Operation::greater)] |
                                   ("==" > kSum)[emit(Operation::equal)] | ("!=" > kSum)[emit(Operation::unequal)]);
constexpr auto kConjunction_def = kComparison >> *(((x3::lit("&&") | '&') > kComparison)[emit(Operation::logical_and)]);
constexpr auto kDisjunction_def = kConjunction >>
                                  *(((x3::lit("||") | '|') > kConjunction)[emit(Operation::logical_or)]);

BOOST_SPIRIT_DEFINE(kDisjunction, kConjunction, kComparison, kSum, kProduct, kSigned, kAtom)
// NOLINTEND(readability-identifier-naming)

}  // namespace grammar

// Parses the text into `postfix`. Returns the place where the parser stopped, or nothing if the whole text is valid.
std::optional<TextPlace> read_steps(const std::string& text, Postfix& postfix) {
  auto place = text.begin();
  try {
    const bool is_read = x3::phrase_parse(
        place, text.end(), x3::with<Postfix>(std::ref(postfix))[grammar::kDisjunction], x3::lit(' ') | '\t' | '\n');
    return is_read && place == text.end() ? std::nullopt : std::optional(place);
  } catch (const x3::expectation_failure<TextPlace>& failure) {
    return failure.where();
  }
}

}  // namespace

Expression parse_expression(std::string text, const std::string& key) {
  // The parser recurses at each bracket, so these limits keep it from overflowing the stack.
  if (text.size() > limits::kExpressionBytes ||
      static_cast<std::size_t>(std::ranges::count(text, '(')) > limits::kExpressionBrackets) {
    fail("{} is beyond the limit of {} characters or {} brackets. Derive its parts under names of their own.", key,
         limits::kExpressionBytes, limits::kExpressionBrackets);
  }
  Postfix postfix{.key = key};
  const auto stop = read_steps(text, postfix);
  if (!stop) return {.text = std::move(text), .steps = std::move(postfix.steps)};
  const std::string rest(trim({*stop, text.cend()}));
  if (rest.empty())
    fail("{}: {} ends too soon. A value, a closing bracket or a backtick is missing.", key, in_quotes(text));
  fail(
      "{}: {} cannot be read from {} on. Put names with spaces or signs in `backticks`, and compare numbers with ==, "
      "<, <= and the like.",
      key, in_quotes(text), in_quotes(rest));
}

}  // namespace synthctl
