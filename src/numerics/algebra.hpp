#pragma once

#include <Eigen/Core>

#include "numerics/vectors.hpp"

/// The Eigen types in which methods and analyses write their algebra, and conversions to and from them.
///
/// The order in which Eigen adds up a vector depends on the vector's address modulo 16 bytes. Every allocation starts
/// at a multiple of 16, so results do not depend on where the memory lies.
namespace synthctl {

using Dense = Eigen::MatrixXd;
using Column = Eigen::VectorXd;

/// `column` and `values_of` give views that copy nothing, and so must not outlive their argument.
inline Eigen::Map<const Column> column(Values values) { return {values.data(), std::ssize(values)}; }
inline Values values_of(const Column& vector) { return {vector.data(), static_cast<Index>(vector.size())}; }
inline Vector to_vector(const Column& vector) { return {vector.data(), vector.data() + vector.size()}; }
inline Index rows_of(const Dense& matrix) { return static_cast<Index>(matrix.rows()); }
inline Index columns_of(const Dense& matrix) { return static_cast<Index>(matrix.cols()); }

/// Subtracts `origin` from each column. A difference that is only rounding error becomes exactly zero.
Dense less_each_column(Dense matrix, const Column& origin);
/// Subtracts from each column its own mean. Fitting centred columns is the same as fitting with a free intercept.
Dense centred(Dense matrix);
/// A matrix of the listed rows, in the order given.
Dense rows_at(const Dense& matrix, const Indices& rows);
/// The rows of `top` followed by the rows of `bottom`. Either matrix may be empty.
Dense stacked(const Dense& top, const Dense& bottom);
/// The product of the matrix and the weights, in time proportional to the number of weights that are not zero.
Column times_sparse(const Dense& matrix, Values weights);

/// Conversions between Eigen's matrix and the padded Matrix that the search uses.
class Matrix;
Matrix to_matrix(const Dense& matrix);
Dense to_dense(const Matrix& matrix);

}  // namespace synthctl
