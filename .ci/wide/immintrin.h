/* The AVX-512 intrinsics of simd/vector.h, a lane at a time, so that the eight-lane code can be
 * tested on a processor that lacks them. */
#if RF_LANES != 8
#include_next <immintrin.h>
#else

typedef vmask __m512i;
enum { _CMP_LE_OQ };

#define EACH_LANE(value)                                                                           \
    vreal result = {0};                                                                            \
    for (int i = 0; i < 8; i++)                                                                    \
        result[i] = value;                                                                         \
    return result

static inline vreal _mm512_sqrt_pd(vreal x) { EACH_LANE(sqrt(x[i])); }
static inline vreal _mm512_max_pd(vreal a, vreal b) { EACH_LANE(a[i] > b[i] ? a[i] : b[i]); }
static inline vreal _mm512_min_pd(vreal a, vreal b) { EACH_LANE(a[i] < b[i] ? a[i] : b[i]); }
static inline vreal _mm512_fnmadd_pd(vreal a, vreal b, vreal c)
{
    EACH_LANE(fma(-a[i], b[i], c[i]));
}

static inline vreal _mm512_mask_mov_pd(vreal no, int bits, vreal yes)
{
    EACH_LANE(bits >> i & 1 ? yes[i] : no[i]);
}

/* Cut to 14 bits, which is the largest error that the instruction is allowed. */
static inline vreal _mm512_rcp14_pd(vreal x) { return (vreal)((vmask)(1.0 / x) >> 38 << 38); }

static inline double _mm512_reduce_add_pd(vreal x)
{
    return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
}

static inline int _mm512_movepi64_mask(__m512i mask)
{
    int bits = 0;
    for (int i = 0; i < 8; i++)
        bits |= (mask[i] < 0) << i;
    return bits;
}

#define _mm512_cmp_pd_mask(a, b, less_or_equal) _mm512_movepi64_mask((a) <= (b))

#endif
