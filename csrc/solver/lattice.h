/* The grid on which the global search starts.
 *
 * A group is a column that has nonlinear parameters of its own, which are its axes. Its lattice is
 * the product of their grids, with the first axis running fastest. The groups' columns come last
 * among the linear ones, in order.
 */
#ifndef RF_SOLVER_LATTICE_H
#define RF_SOLVER_LATTICE_H

#include "rubberfit.h"
#include "simd/vector.h"

typedef struct {
    int first_axis, axis_count;
    int size;  /* of its lattice */
    bool twin; /* interchangeable with the group before it */
} rf_group;

typedef struct {
    int group_count, axis_count;
    rf_group groups[RF_MAX_NONLINEAR];
    int points[RF_MAX_NONLINEAR]; /* along each axis */

    /* Sets the group's own entries of x to point `index` of its lattice. */
    void (*place)(void *context, int group, int index, double *x);
    void *context;
} rf_lattice;

/* Sets the groups' sizes, after thinning the grids until screening them all is affordable. */
void rf_size_lattice(rf_lattice *lattice);

/* A local minimum among the values on one group's lattice. */
typedef struct {
    int index;
    double value;
    double hope; /* an optimistic estimate of the least value between the points nearby */
} rf_dip;

/* The lowest dips, lowest first; returns how many. Undefined points have the value infinity. */
int rf_find_dips(const rf_lattice *lattice, int group, const double *values, rf_dip *dips,
                 int most);

/* A norm is close to convex, so in a valley it cannot fall between grid points by much more than
 * it rises to `highest`, the greatest value within two steps. Values are squared norms. */
RF_INLINE vreal rf_hope(vreal value, vreal highest)
{
    const vreal norm = v_max(2.5 * v_sqrt(value) - 1.5 * v_sqrt(highest), v_all(0));
    return norm * norm;
}

/* Neighbouring values that differ by less than this share are a plateau, not a slope. */
#define RF_PLATEAU 1e-10

#endif
