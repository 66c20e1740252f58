#pragma once

#include "fit/estimate.hpp"

/// The method factor: the generalised synthetic control of Xu (2017).
namespace synthctl {

struct FactorOptions {
  std::optional<Index> factors;

  Keys keys();
};

/// The number of factors in use, and what other numbers give.
struct FactorChoice : MethodDetails {
  struct Trial {
    Index factors = 0;
    std::optional<double> error{};     ///< the mean squared error of the fit periods, each predicted without itself
    double average_effect = kMissing;  ///< on the outcome that is fitted
  };

  Index factors = 0;
  std::vector<Trial> trials;  ///< empty in a refit
  Names left_out;             ///< a sentence for each reason why some number has no trial

  void add_fields(Json& object, const Design& design, const UnitEstimate& unit) const override;
  void present(Presentation& out) const override;
  bool hold_tuning(Spec& spec) const override;
  [[nodiscard]] std::string choice_text() const override { return counted(factors, "factor"); }
};

/// Warns if another number of factors predicts the fit periods about as well, and gives a very different effect.
/// Effects that differ by no more than `noise` are equal.
void warn_if_factors_decide(const FactorChoice& choice, double noise, Warnings& warnings);

}  // namespace synthctl
