#include "solver/orthogonal.h"

#include <float.h>

#include "simd/vector.h"

/* Four sums hide the latency of the additions. */
RF_INLINE double dot(const vreal *a, const vreal *b, size_t count)
{
    vreal sums[4] = {v_all(0), v_all(0), v_all(0), v_all(0)};
    size_t i = 0;
    for (; i + 4 <= count; i += 4)
        for (int k = 0; k < 4; k++)
            sums[k] += a[i + k] * b[i + k];
    vreal sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    for (; i < count; i++)
        sum += a[i] * b[i];
    return v_sum(sum);
}

/* Removes from `column` its part along `axis`, whose length is 1 / inverse; returns that part. */
RF_INLINE double remove_part(const vreal *axis, double inverse, vreal *column, size_t count)
{
    const double part = dot(axis, column, count) * inverse, multiple = part * inverse;
    for (size_t i = 0; i < count; i++)
        column[i] -= multiple * axis[i];
    return part;
}

RF_INLINE double inverse_of(double length) { return length > 0 ? 1 / length : 0; }

static bool factor(double *columns, size_t rows, int done, int count, double *r, int size)
{
    vreal *const all = (vreal *)columns;
    const size_t n = rows / RF_LANES;
    for (int k = 0; k < count; k++) {
        const vreal *axis = all + k * n;
        double *row = r + (size_t)k * size;
        if (k >= done) {
            const double square = dot(axis, axis, n);
            if (!(square < DBL_MAX / 16)) return false;
            row[k] = square > DBL_MIN ? sqrt(square) : 0;
        }
        const double inverse = inverse_of(row[k]);
        for (int j = k < done ? done : k + 1; j < count; j++)
            row[j] = remove_part(axis, inverse, all + j * n, n);
    }
    return true;
}

static void project(const double *columns, size_t rows, int done, const double *r, int size,
                    double *column, double *parts)
{
    for (int k = 0; k < done; k++)
        parts[k] = remove_part((const vreal *)(columns + k * rows), inverse_of(r[k * size + k]),
                               (vreal *)column, rows / RF_LANES);
}

static void dots(const double *column, const double *columns, size_t rows, int count, double *out)
{
    for (int k = 0; k < count; k++)
        out[k] = dot((const vreal *)column, (const vreal *)(columns + k * rows), rows / RF_LANES);
}

const rf_orthogonal_kernels RF_PER_ISA(rf_orthogonal) = {RF_LANES, factor, project, dots};
