#pragma once

#include "numerics/algebra.hpp"

/// The few largest singular values of a matrix, at the cost of some hundred passes over it at most.
namespace synthctl {

struct SingularVectors {
  Vector values;  ///< the largest first; a value that the matrix has several times is listed as often
  Dense right;    ///< a unit vector in each column
};

/// The `count` largest singular values and their right vectors, without those that are at most `noise`. They are as
/// accurate as those of a full decomposition, however many times larger the first is than the last.
SingularVectors leading_singular_vectors(const Dense& matrix, Index count, double noise);

}  // namespace synthctl
