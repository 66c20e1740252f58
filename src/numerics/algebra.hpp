#pragma once

#include <Eigen/Core>

#include "numerics/vectors.hpp"

/// Estimators and analyses write their algebra in Eigen. Its sums depend on where a vector lies relative to 16 bytes;
/// every allocation starts at such a place, so results depend on no address.
namespace synthctl {

using Dense = Eigen::MatrixXd;
using Column = Eigen::VectorXd;

inline Eigen::Map<const Column> column(Values values) { return {values.data(), std::ssize(values)}; }
inline Values values_of(const Column& vector) { return {vector.data(), static_cast<Index>(vector.size())}; }
inline Vector to_vector(const Column& vector) { return {vector.data(), vector.data() + vector.size()}; }
inline Index rows_of(const Dense& matrix) { return static_cast<Index>(matrix.rows()); }
inline Index columns_of(const Dense& matrix) { return static_cast<Index>(matrix.cols()); }

/// Each column less its entry of `origin`, with rounding made zero.
Dense less_each_column(Dense matrix, const Column& origin);
/// Each column less its own mean: what a free intercept leaves to be fitted.
Dense centred(Dense matrix);
Dense rows_at(const Dense& matrix, const Indices& rows);
/// One above the other. Either may be empty.
Dense stacked(const Dense& top, const Dense& bottom);
/// Aw, in time proportional to the weights that are not zero.
Column times_sparse(const Dense& matrix, Values weights);

/// To and from the search kernel.
class Matrix;
Matrix to_matrix(const Dense& matrix);
Dense to_dense(const Matrix& matrix);

}  // namespace synthctl
