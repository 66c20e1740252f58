#include "numerics/linear_program.hpp"

#include <glpk.h>

#include <cmath>
#include <stdexcept>

namespace synthctl {
namespace {

// GLPK keeps its settings and memory per thread.
struct ThreadEnvironment {
  ThreadEnvironment() { glp_term_out(GLP_OFF); }
  ThreadEnvironment(const ThreadEnvironment&) = delete;
  ThreadEnvironment& operator=(const ThreadEnvironment&) = delete;
  ~ThreadEnvironment() { glp_free_env(); }
};

glp_prob* create_program() {
  thread_local const ThreadEnvironment environment;
  return glp_create_prob();
}

int one_based(Index index) { return static_cast<int>(index) + 1; }

int bound_type(double lower, double upper) {
  if (std::isinf(lower)) return std::isinf(upper) ? GLP_FR : GLP_UP;
  if (std::isinf(upper)) return GLP_LO;
  return lower == upper ? GLP_FX : GLP_DB;
}

// GLPK would call a program with NaN in it optimal.
double checked(double coefficient) {
  if (!std::isfinite(coefficient)) throw std::runtime_error("a linear program has a coefficient that is not finite");
  return coefficient;
}

}  // namespace

LinearProgram::LinearProgram(Index variables) : program_(create_program(), glp_delete_prob), variables_(variables) {
  glp_set_obj_dir(program_.get(), GLP_MAX);
  glp_add_cols(program_.get(), static_cast<int>(variables));
  for (Index j = 0; j < variables; ++j) glp_set_col_bnds(program_.get(), one_based(j), GLP_FR, 0, 0);
}

Index LinearProgram::add_row(Values coefficients, double lower, double upper) {
  const auto row = static_cast<Index>(glp_add_rows(program_.get(), 1) - 1);
  store_row(row, coefficients);
  set_bounds(row, lower, upper);
  return row;
}

void LinearProgram::store_row(Index row, Values coefficients) {
  std::vector<int> columns(coefficients.size() + 1);
  Vector values(coefficients.size() + 1);
  for (Index j = 0; j < coefficients.size(); ++j) {
    columns[j + 1] = one_based(j);
    values[j + 1] = checked(coefficients[j]);
  }
  glp_set_mat_row(program_.get(), one_based(row), static_cast<int>(coefficients.size()), columns.data(), values.data());
}

void LinearProgram::set_bounds(Index row, double lower, double upper) {
  glp_set_row_bnds(program_.get(), one_based(row), bound_type(lower, upper), lower, upper);
}

void LinearProgram::bound_variable(Index variable, double lower, double upper) {
  glp_set_col_bnds(program_.get(), one_based(variable), bound_type(lower, upper), lower, upper);
}

void LinearProgram::set_coefficients(Index row, Values coefficients) {
  store_row(row, coefficients);
  glp_std_basis(program_.get());
}

// GLPK accepts a basis that is singular but for rounding, and calls its solution optimal. Its duals give it away.
bool LinearProgram::has_sound_basis() const {
  for (int row = 1; row <= glp_get_num_rows(program_.get()); ++row) {
    if (std::abs(glp_get_row_dual(program_.get(), row)) > 1e12) return false;
  }
  return true;
}

std::optional<Vector> LinearProgram::maximise(Values objective) {
  glp_prob* program = program_.get();
  for (Index j = 0; j < variables_; ++j) glp_set_obj_coef(program, one_based(j), checked(objective[j]));
  glp_smcp options;
  glp_init_smcp(&options);
  options.msg_lev = GLP_MSG_OFF;
  options.it_lim = 1000 + 100 * static_cast<int>(variables_);
  options.tol_bnd = options.tol_dj = tolerance::kProgram;
  const auto solved_by = [&](auto method) {
    return method(program, &options) == 0 && glp_get_status(program) == GLP_OPT && has_sound_basis();
  };
  // From the last basis; then afresh with GLPK's own tolerances; then in rational arithmetic.
  if (!solved_by(glp_simplex)) {
    glp_std_basis(program);
    options.tol_bnd = options.tol_dj = tolerance::kProgramDefault;
    if (!solved_by(glp_simplex)) {
      glp_std_basis(program);
      if (!solved_by(glp_exact)) return std::nullopt;
    }
  }
  Vector solution(variables_);
  for (Index j = 0; j < variables_; ++j) solution[j] = glp_get_col_prim(program, one_based(j));
  return solution;
}

double LinearProgram::dual(Index row) const { return glp_get_row_dual(program_.get(), one_based(row)); }

bool LinearProgram::solution_is_unique() const {
  glp_prob* program = program_.get();
  for (Index j = 0; j < variables_; ++j) {
    if (glp_get_col_stat(program, one_based(j)) != GLP_BS) return false;
  }
  const double negligible = 10 * tolerance::kProgram * std::abs(glp_get_obj_val(program));
  for (int row = 1; row <= glp_get_num_rows(program); ++row) {
    const int status = glp_get_row_stat(program, row);
    if (status != GLP_BS && status != GLP_NS && std::abs(glp_get_row_dual(program, row)) <= negligible) return false;
  }
  return true;
}

}  // namespace synthctl
