#pragma once

#include <cstdlib>
#include <type_traits>

#include "numerics/extended.hpp"
#include "numerics/matrix.hpp"

/// Vectorised loops over arrays whose length is a multiple of four. Doubles are taken four at a time, and numbers in
/// extended precision one at a time.
namespace synthctl::simd {

// AVX2 is left out on Windows, where GCC does not align the stack for it (GCC bug 54412).
#if defined(__x86_64__) && !defined(_WIN32)
#define SYNTHCTL_HAS_AVX2
inline const bool kUseAvx2 = (__builtin_cpu_init(), __builtin_cpu_supports("avx2")) && !std::getenv("SYNTHCTL_NO_AVX2");

// `flatten` inlines everything that `work` calls, so that all of it is compiled for AVX2.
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

using Doubles [[gnu::vector_size(32)]] = double;

/// Four doubles at an address of any alignment. The struct is needed because Clang ignores a lowered alignment on the
/// vector type itself.
struct [[gnu::packed, gnu::may_alias]] Unaligned {
  Doubles lanes;
};

/// Whether the loops take this type four values at a time.
template <class Real>
inline constexpr bool kPacked = std::is_same_v<Real, double>;

/// The four doubles that start at `values`.
inline Unaligned& at(double* values) { return *reinterpret_cast<Unaligned*>(values); }
inline const Unaligned& at(const double* values) { return *reinterpret_cast<const Unaligned*>(values); }

template <class Real>
Real dot(const Real* left, const Real* right, Index size) {
  if constexpr (kPacked<Real>) {
    Doubles total = {};
    for (Index i = 0; i < size; i += 4) total += at(left + i).lanes * at(right + i).lanes;
    return (total[0] + total[2]) + (total[1] + total[3]);
  } else {
    Real total = 0;
    for (Index i = 0; i < size; ++i) total += left[i] * right[i];
    return total;
  }
}

/// Adds factor * source to target.
template <class Real>
void add_multiple(Real* target, Real factor, const Real* source, Index size) {
  if constexpr (kPacked<Real>) {
    for (Index i = 0; i < size; i += 4) at(target + i).lanes += factor * at(source + i).lanes;
  } else {
    for (Index i = 0; i < size; ++i) target[i] += factor * source[i];
  }
}

/// Sets each entry of target to `start` plus that entry of the sum of factors[k] * row(k) over k < count.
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
        a += factors[k] * at(source).lanes;
        b += factors[k] * at(source + 4).lanes;
        c += factors[k] * at(source + 8).lanes;
        d += factors[k] * at(source + 12).lanes;
      }
      at(target + i).lanes = a;
      at(target + i + 4).lanes = b;
      at(target + i + 8).lanes = c;
      at(target + i + 12).lanes = d;
    }
    for (; i < size; i += 4) {
      Doubles total = first;
      for (Index k = 0; k < count; ++k) total += factors[k] * at(row(k) + i).lanes;
      at(target + i).lanes = total;
    }
  } else {
    // Four sums share each factor, which is slow to load in extended precision.
    for (Index i = 0; i < size; i += 4) {
      Real a = start;
      Real b = start;
      Real c = start;
      Real d = start;
      for (Index k = 0; k < count; ++k) {
        const Real factor = factors[k];
        const auto* source = row(k) + i;
        a += factor * source[0];
        b += factor * source[1];
        c += factor * source[2];
        d += factor * source[3];
      }
      target[i] = a;
      target[i + 1] = b;
      target[i + 2] = c;
      target[i + 3] = d;
    }
  }
}

/// Applies a Givens rotation to two rows.
template <class Real>
void rotate(Real* upper, Real* lower, Real cosine, Real sine, Index size) {
  if constexpr (kPacked<Real>) {
    for (Index i = 0; i < size; i += 4) {
      const Doubles top = at(upper + i).lanes;
      const Doubles bottom = at(lower + i).lanes;
      at(upper + i).lanes = cosine * top + sine * bottom;
      at(lower + i).lanes = cosine * bottom - sine * top;
    }
  } else {
    for (Index i = 0; i < size; ++i) {
      const Real top = upper[i];
      upper[i] = cosine * top + sine * lower[i];
      lower[i] = cosine * lower[i] - sine * top;
    }
  }
}

/// Finds the largest values[i] * factors[i]. If it exceeds `best`, sets `best` to it and returns its first position.
/// Otherwise returns `size`.
template <class Real>
Index largest_product(const Real* values, const Real* factors, Index size, Real& best) {
  Index position = size;
  if constexpr (kPacked<Real>) {
    Doubles largest = {best, best, best, best};
    Doubles where = {};
    Doubles here = {0, 1, 2, 3};
    for (Index i = 0; i < size; i += 4, here += 4) {
      const Doubles product = at(values + i).lanes * at(factors + i).lanes;
      const auto higher = product > largest;
      where = higher ? here : where;
      largest = higher ? product : largest;
    }
    for (int lane = 0; lane < 4; ++lane) {
      const auto place = static_cast<Index>(static_cast<int>(where[lane]));
      if (largest[lane] > best || (largest[lane] == best && position != size && place < position)) {
        best = largest[lane];
        position = place;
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
