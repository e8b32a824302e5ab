/* `vec`: one double for each of LANES points, as wide as the build's instruction set.
 *
 * Compilers without GCC's vector types get one lane, as does -DTRUNCAD_LANES=1.
 * The build turns contraction off, so `madd` is the only place where a product and
 * a sum round once. That is what makes every path give the same bits.
 */
#ifndef TRUNCAD_SIMD_H
#define TRUNCAD_SIMD_H

#include <math.h>
#include <stddef.h>
#include <stdint.h>

/* clang-cl has GCC's extensions, and does not say so. */
#if defined(__GNUC__) || defined(__clang__)
#define HAS_GNU_EXTENSIONS
#endif

/* The kernels count on `inline` to turn a count of vectors into a constant, which keeps their
 * sums in registers. GCC follows the hint. Clang finds them too long, and they lose 40%. */
#if defined(__clang__) && defined(CYTHON_INLINE)
#undef CYTHON_INLINE
#define CYTHON_INLINE inline __attribute__((always_inline, unused))
#endif

#if defined(TRUNCAD_LANES)
#define LANES TRUNCAD_LANES
#elif !defined(HAS_GNU_EXTENSIONS)
#define LANES 1
#elif defined(__AVX512F__)
#define LANES 8
#elif defined(__AVX2__)
#define LANES 4
#else
#define LANES 2
#endif

#if defined(__FMA__) || defined(__aarch64__)
#define HAS_FMA 1
static inline double madd_one(double a, double b, double c) { return fma(a, b, c); }
#else
#define HAS_FMA 0
static inline double madd_one(double a, double b, double c) { return a * b + c; }
#endif

#if LANES == 1

typedef double vec;
typedef int lanemask;

static inline vec splat(double x) { return x; }
static inline double lane(vec x, int i) { (void)i; return x; }
static inline vec madd(vec a, vec b, vec c) { return madd_one(a, b, c); }
static inline vec blend(lanemask m, vec a, vec b) { return m ? a : b; }
static inline vec magnitude(vec x) { return fabs(x); }
static inline vec square_root(vec x) { return sqrt(x); }
static inline vec nan_where(lanemask m, vec x) { return m ? NAN : x; }
static inline int any_lane(lanemask m) { return m; }

#else

typedef double vec __attribute__((vector_size(8 * LANES), aligned(8), may_alias));
typedef int64_t lanemask __attribute__((vector_size(8 * LANES)));
typedef uint64_t lanebits __attribute__((vector_size(8 * LANES)));

#if defined(__AVX512F__) && LANES == 8
#include <immintrin.h>
#define X86(name) _mm512_##name
#elif defined(__AVX2__) && LANES == 4
#include <immintrin.h>
#define X86(name) _mm256_##name
#elif defined(__SSE2__) && LANES == 2 && !HAS_FMA
#include <emmintrin.h>
#define X86(name) _mm_##name
#elif defined(__aarch64__) && LANES == 2
#include <arm_neon.h>
#define NEON
#endif

/* x - 0 keeps the sign of a zero, which 0 + x would not. */
static inline vec splat(double x) { return x - (vec){0}; }
static inline double lane(vec x, int i) { return x[i]; }
static inline vec magnitude(vec x) { return (vec)((lanemask)x & INT64_MAX); }
static inline vec nan_where(lanemask m, vec x) { return (vec)((lanemask)x | m); }

static inline vec blend(lanemask m, vec a, vec b) {
    return (vec)((m & (lanemask)a) | (~m & (lanemask)b));
}

static inline vec madd(vec a, vec b, vec c) {
#if !HAS_FMA
    return a * b + c;
#elif defined(X86)
    return X86(fmadd_pd)(a, b, c);
#elif defined(NEON)
    return vfmaq_f64(c, a, b);
#else
    for (int i = 0; i < LANES; i++) c[i] = fma(a[i], b[i], c[i]);
    return c;
#endif
}

static inline vec square_root(vec x) {
#if defined(X86)
    return X86(sqrt_pd)(x);
#elif defined(NEON)
    return vsqrtq_f64(x);
#else
    for (int i = 0; i < LANES; i++) x[i] = sqrt(x[i]);
    return x;
#endif
}

static inline int any_bits(lanebits bits) {
#if defined(X86) && LANES == 8
    return _mm512_test_epi64_mask((__m512i)bits, (__m512i)bits) != 0;
#elif defined(X86) && LANES == 4
    return !_mm256_testz_si256((__m256i)bits, (__m256i)bits);
#else
    uint64_t any = 0;
    for (int i = 0; i < LANES; i++) any |= bits[i];
    return any != 0;
#endif
}

static inline int any_lane(lanemask m) {
#if defined(X86) && LANES < 8
    return X86(movemask_pd)((vec)m) != 0;
#else
    return any_bits((lanebits)m);
#endif
}

#endif

/* Cython would store the result of a comparison in an int. */
static inline lanemask is_less(vec a, vec b) { return (lanemask)(a < b); }
static inline lanemask is_at_most(vec a, vec b) { return (lanemask)(a <= b); }
static inline lanemask is_equal(vec a, vec b) { return (lanemask)(a == b); }
static inline lanemask is_unequal(vec a, vec b) { return (lanemask)(a != b); }

/* The address may lie past the end of an array, so it is formed as an integer. */
static inline void prefetch(const double *place, ptrdiff_t ahead) {
#ifdef HAS_GNU_EXTENSIONS
    __builtin_prefetch((const void *)((uintptr_t)place + ahead * sizeof(double)), 0, 2);
#endif
}

#endif
