#pragma once

#include <cstdlib>
#include <type_traits>

#include "numerics/extended.hpp"
#include "numerics/matrix.hpp"

/// Loops over arrays whose length is a multiple of four. Extended precision runs them one value at a time.
namespace synthctl::simd {

// GCC does not align the stack for AVX on Windows (its bug 54412).
#if defined(__x86_64__) && !defined(_WIN32)
#define SYNTHCTL_HAS_AVX2
inline const bool kUseAvx2 = (__builtin_cpu_init(), __builtin_cpu_supports("avx2")) && !std::getenv("SYNTHCTL_NO_AVX2");

template <class Work>
__attribute__((target("avx2"), flatten)) void run_with_avx2(Work& work) {
  work();
}
#endif

/// Runs `work`, compiled for AVX2 if the processor has it. Both versions do the same operations in the same order
/// (four lanes, no fused multiply-add), so they give the same bits.
template <class Work>
void run_widest(Work work) {
#ifdef SYNTHCTL_HAS_AVX2
  if (kUseAvx2) return run_with_avx2(work);
#endif
  work();
}

using Doubles = double __attribute__((vector_size(32), aligned(8), may_alias));

template <class Real>
inline constexpr bool kPacked = std::is_same_v<Real, double>;

inline Doubles& pack(double* values) { return *reinterpret_cast<Doubles*>(values); }
inline const Doubles& pack(const double* values) { return *reinterpret_cast<const Doubles*>(values); }

template <class Real>
Real dot(const Real* left, const Real* right, Index size) {
  if constexpr (kPacked<Real>) {
    Doubles total = {};
    for (Index i = 0; i < size; i += 4) total += pack(left + i) * pack(right + i);
    return (total[0] + total[2]) + (total[1] + total[3]);
  } else {
    Real total = 0;
    for (Index i = 0; i < size; ++i) total += left[i] * right[i];
    return total;
  }
}

/// target += factor * source
template <class Real>
void add_multiple(Real* target, Real factor, const Real* source, Index size) {
  if constexpr (kPacked<Real>) {
    for (Index i = 0; i < size; i += 4) pack(target + i) += factor * pack(source + i);
  } else {
    for (Index i = 0; i < size; ++i) target[i] += factor * source[i];
  }
}

/// target = start + sum over k < count of factors[k] * row(k)
template <class Real, class RowAt>
void combine(Real* target, Real start, const Real* factors, Index count, RowAt row, Index size) {
  if constexpr (kPacked<Real>) {
    const Doubles first = {start, start, start, start};
    Index i = 0;
    for (; i + 16 <= size; i += 16) {
      Doubles a = first;
      Doubles b = first;
      Doubles c = first;
      Doubles d = first;
      for (Index k = 0; k < count; ++k) {
        const double* source = row(k) + i;
        a += factors[k] * pack(source);
        b += factors[k] * pack(source + 4);
        c += factors[k] * pack(source + 8);
        d += factors[k] * pack(source + 12);
      }
      pack(target + i) = a;
      pack(target + i + 4) = b;
      pack(target + i + 8) = c;
      pack(target + i + 12) = d;
    }
    for (; i < size; i += 4) {
      Doubles total = first;
      for (Index k = 0; k < count; ++k) total += factors[k] * pack(row(k) + i);
      pack(target + i) = total;
    }
  } else {
    for (Index i = 0; i < size; ++i) {
      Real total = start;
      for (Index k = 0; k < count; ++k) total += factors[k] * row(k)[i];
      target[i] = total;
    }
  }
}

/// A Givens rotation of two rows.
template <class Real>
void rotate(Real* upper, Real* lower, Real cosine, Real sine, Index size) {
  if constexpr (kPacked<Real>) {
    for (Index i = 0; i < size; i += 4) {
      const Doubles top = pack(upper + i);
      const Doubles bottom = pack(lower + i);
      pack(upper + i) = cosine * top + sine * bottom;
      pack(lower + i) = cosine * bottom - sine * top;
    }
  } else {
    for (Index i = 0; i < size; ++i) {
      const Real top = upper[i];
      upper[i] = cosine * top + sine * lower[i];
      lower[i] = cosine * lower[i] - sine * top;
    }
  }
}

/// The first position at which values * factors is largest and above `best`, which it raises; else `size`.
template <class Real>
Index largest_product(const Real* values, const Real* factors, Index size, Real& best) {
  Index position = size;
  if constexpr (kPacked<Real>) {
    Doubles largest = {best, best, best, best};
    Doubles where = {};
    Doubles here = {0, 1, 2, 3};
    for (Index i = 0; i < size; i += 4, here += 4) {
      const Doubles product = pack(values + i) * pack(factors + i);
      const auto higher = product > largest;
      where = higher ? here : where;
      largest = higher ? product : largest;
    }
    for (int lane = 0; lane < 4; ++lane) {
      const auto at = static_cast<Index>(static_cast<int>(where[lane]));
      if (largest[lane] > best || (largest[lane] == best && position != size && at < position)) {
        best = largest[lane];
        position = at;
      }
    }
  } else {
    for (Index i = 0; i < size; ++i) {
      if (values[i] * factors[i] > best) {
        best = values[i] * factors[i];
        position = i;
      }
    }
  }
  return position;
}

}  // namespace synthctl::simd
