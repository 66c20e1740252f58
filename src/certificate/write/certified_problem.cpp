#include "certificate/write/certified_problem.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "certificate/check/verify.hpp"
#include "methods/searched_fit.hpp"

namespace synthctl {
namespace {

const TreatedUnit& certified_unit(const Json& certificate, const Design& design) {
  const Json name = certificate.value("treated", Json());
  if (!name.is_string()) fail("it does not name its treated unit");
  for (const TreatedUnit& treated : design.treated) {
    if (design.unit_name(treated.unit) == name.get<std::string>()) return treated;
  }
  fail("it is about {}, which the spec does not treat. If the run had --set treated=NAME, give that here too",
       in_quotes(name.get<std::string>()));
}

}  // namespace

void require_optimum(const Spec& spec) {
  const bool searches = spec.method->searches() && spec.predictor_weights.common == WeightRule::optimal;
  if (!searches && spec.method->criterion != Criterion::outcome_fit) {
    throw NotCertified("only a search for predictor weights, or the method outcome-only, has an optimum to certify");
  }
}

CertifiedProblem certified_problem(const Study& study) {
  const MethodInfo& method = *study.spec().method;
  NestedProblem matrices = nested_problem(study, method.cross_validates() ? training_rows(study) : main_rows(study));
  if (method.searches()) return {.matrices = std::move(matrices), .premises = premises_of(study)};
  matrices.predictors = {};
  return {.matrices = std::move(matrices), .premises = {}};
}

Json certificate_labels(const Study& study, const NestedProblem& matrices) {
  const Design& design = *study.design;
  Names donors;
  for (const Index unit : study.donors) donors.push_back(design.unit_name(unit));
  Names predictors;
  for (const Index m : matrices.predictors.owner) predictors.push_back(study.predictors[m].plan->name());
  Names periods;
  for (const Index period : study.treated.schedule->fit) periods.push_back(design.panel->axis.label(period));
  return {{"treated", design.unit_name(study.treated.unit)},
          {"donors", donors},
          {"predictors", predictors},
          {"periods", periods}};
}

std::string verify_against(const Json& certificate, const Design& design) {
  checker::check_version(certificate);
  try {
    require_optimum(*design.spec);
  } catch (const NotCertified& reason) {
    fail("the spec's fit can have no certificate, as {}", reason.what());
  }
  const Study study = make_study(design, certified_unit(certificate, design));
  if (design.spec->method->searches() && study.predictors.empty())
    fail("the spec has no fit, as all its predictors are constant over the units");
  const auto [matrices, premises] = certified_problem(study);
  const Json rebuilt = state_problem(matrices, premises, certificate_labels(study, matrices));
  return fmt::format("{} Its problem is, bit for bit, the one that the spec and its data give for {}{}{}.",
                     checker::verify(certificate, &rebuilt),
                     design.spec->method->cross_validates() ? "the training step of " : "",
                     in_quotes(design.unit_name(study.treated.unit)),
                     design.has_one_treated() ? "" : ", one of " + counted(design.treated.size(), "treated unit"));
}

}  // namespace synthctl
