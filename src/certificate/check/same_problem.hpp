#pragma once

#include "certificate/check/exact_problem.hpp"

/// Ties a certificate to the data, by comparing its problem with one that was built again from a spec.
namespace synthctl::checker {

/// Throws an InputError that names the first difference, unless the certificate is about the problem in `rebuilt`,
/// which has the same fields. Numbers must be equal to the last bit: where predictors are categories, a change of 1e-17
/// in X can change the optimum by a third. The donors may stand in any order.
void check_same_problem(const Document& certificate, const Document& rebuilt);

}  // namespace synthctl::checker
