#include "numerics/linear_program.hpp"

#include <glpk.h>

#include <array>
#include <cmath>
#include <csetjmp>
#include <cstdio>
#include <cstring>
#include <stdexcept>
#include <string>

namespace synthctl {
namespace {

// GLPK keeps its settings and memory in one environment for each thread. This class opens it for the thread's first
// program, and closes it after the last. A fatal error leaves the environment unusable. All its programs are then freed
// at once, and the generation count rises, so that those programs are never touched again.
class Environment {
 public:
  static Environment& of_thread() {
    thread_local Environment environment;
    return environment;
  }

  void add_program() { ++programs_; }

  void remove_program(Index generation, glp_prob* program) {
    if (generation != generation_) return;
    glp_delete_prob(program);
    if (--programs_ == 0) close();
  }

  [[nodiscard]] Index generation() const { return generation_; }

  // Runs `calls`, and turns a fatal error of GLPK into an exception. The error leaves `calls` by longjmp, so `calls`
  // must own nothing that has a destructor.
  template <class Calls>
  void run(Index generation, Calls calls) {
    if (generation != generation_) throw std::runtime_error("a linear program was lost in an earlier failure");
    open();
    if (setjmp(escape_) == 0) return calls();
    close();
    ++generation_;
    const std::string text = message_.data();
    if (text.find("memory") != std::string::npos) throw std::bad_alloc();
    throw std::runtime_error("GLPK failed: " + text);
  }

 private:
  void open() {
    message_.front() = '\0';
    if (is_open_) return;
    if (glp_config("TLS") == nullptr) throw std::runtime_error("this GLPK was built without support for threads");
    if (glp_init_env() > 1) throw std::bad_alloc();
    is_open_ = true;
    glp_term_out(GLP_OFF);
    glp_term_hook(keep_message, this);
    glp_error_hook([](void* self) { std::longjmp(static_cast<Environment*>(self)->escape_, 1); }, this);
  }

  void close() {
    glp_free_env();
    is_open_ = false;
    programs_ = 0;
  }

  // Receives GLPK's terminal output, and keeps its first line for the exception. Returning 1 stops GLPK from printing.
  static int keep_message(void* self, const char* text) {
    auto& message = static_cast<Environment*>(self)->message_;
    if (message.front() == '\0')
      std::snprintf(message.data(), message.size(), "%.*s", static_cast<int>(std::strcspn(text, "\n")), text);
    return 1;
  }

  std::jmp_buf escape_{};
  std::array<char, 200> message_{};
  Index generation_ = 0;
  Index programs_ = 0;
  bool is_open_ = false;
};

int one_based(Index index) { return static_cast<int>(index) + 1; }

int bound_type(double lower, double upper) {
  if (std::isinf(lower)) return std::isinf(upper) ? GLP_FR : GLP_UP;
  if (std::isinf(upper)) return GLP_LO;
  return lower == upper ? GLP_FX : GLP_DB;
}

// Rejects NaN and infinity, because GLPK would report a program that contains NaN as solved.
double checked(double coefficient) {
  if (!std::isfinite(coefficient)) throw std::runtime_error("a linear program has a coefficient that is not finite");
  return coefficient;
}

}  // namespace

template <class Calls>
void LinearProgram::guarded(Calls calls) const {
  Environment::of_thread().run(generation_, calls);
}

LinearProgram::LinearProgram(Index variables)
    : generation_(Environment::of_thread().generation()), variables_(variables) {
  glp_prob* program = nullptr;
  guarded([&] {
    program = glp_create_prob();
    glp_set_obj_dir(program, GLP_MAX);
    glp_add_cols(program, static_cast<int>(variables));
    for (Index j = 0; j < variables; ++j) glp_set_col_bnds(program, one_based(j), GLP_FR, 0, 0);
  });
  program_ = {program, Deleter{.generation = generation_}};
  Environment::of_thread().add_program();
}

void LinearProgram::Deleter::operator()(glp_prob* program) const {
  Environment::of_thread().remove_program(generation, program);
}

Index LinearProgram::add_row(Values coefficients, double lower, double upper) {
  Index row = 0;
  guarded([&] { row = static_cast<Index>(glp_add_rows(program_.get(), 1) - 1); });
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
  guarded([&] {
    glp_set_mat_row(program_.get(), one_based(row), static_cast<int>(coefficients.size()), columns.data(),
                    values.data());
  });
}

void LinearProgram::set_bounds(Index row, double lower, double upper) {
  guarded([&] { glp_set_row_bnds(program_.get(), one_based(row), bound_type(lower, upper), lower, upper); });
}

void LinearProgram::bound_variable(Index variable, double lower, double upper) {
  guarded([&] { glp_set_col_bnds(program_.get(), one_based(variable), bound_type(lower, upper), lower, upper); });
}

// GLPK accepts a basis that is singular up to rounding, and calls its solution optimal. Such a basis shows in huge dual
// values.
bool LinearProgram::has_sound_basis() const {
  for (int row = 1; row <= glp_get_num_rows(program_.get()); ++row) {
    if (std::abs(glp_get_row_dual(program_.get(), row)) > tolerance::kLargestDual) return false;
  }
  return true;
}

std::optional<Vector> LinearProgram::maximise(Values objective) {
  for (const double coefficient : objective) checked(coefficient);
  Vector solution(variables_);
  bool is_solved = false;
  guarded([&] {
    for (Index j = 0; j < variables_; ++j) glp_set_obj_coef(program_.get(), one_based(j), objective[j]);
    is_solved = solve();
    for (Index j = 0; j < variables_; ++j) solution[j] = glp_get_col_prim(program_.get(), one_based(j));
  });
  return is_solved ? std::optional(std::move(solution)) : std::nullopt;
}

bool LinearProgram::solve() {
  glp_prob* program = program_.get();
  glp_smcp options;
  glp_init_smcp(&options);
  options.msg_lev = GLP_MSG_OFF;
  options.it_lim = 1000 + 100 * static_cast<int>(variables_);
  options.tol_bnd = options.tol_dj = tolerance::kProgram;
  const auto solved_by = [&](auto method) {
    return method(program, &options) == 0 && glp_get_status(program) == GLP_OPT && has_sound_basis();
  };
  // The first try starts from the last basis. The second starts afresh with GLPK's own tolerances, and the third uses
  // rational arithmetic.
  if (solved_by(glp_simplex)) return true;
  glp_std_basis(program);
  options.tol_bnd = options.tol_dj = tolerance::kProgramDefault;
  if (solved_by(glp_simplex)) return true;
  glp_std_basis(program);
  return solved_by(glp_exact);
}

double LinearProgram::dual(Index row) const {
  double value = 0;
  guarded([&] { value = glp_get_row_dual(program_.get(), one_based(row)); });
  return value;
}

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
