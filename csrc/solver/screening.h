/* Screens every combination of lattice points for good starts.
 *
 * Each candidate column is computed once, and freed of the constant columns. The least-squares
 * residual of a combination then follows from the candidates' dot products alone, by a Cholesky
 * factorisation. Combinations that share their first columns share those rows of the factor, so
 * the innermost loop costs a few multiplications. That residual ignores the coefficients' bounds,
 * and so is a lower limit: the bounded problem is solved only where it might still be good.
 */
#ifndef RF_SOLVER_SCREENING_H
#define RF_SOLVER_SCREENING_H

#include "solver/lattice.h"
#include "solver/orthogonal.h"
#include "solver/projection.h"

enum { RF_MOST_STARTS = 24 };

typedef struct {
    double x[RF_MAX_NONLINEAR];
    double hope; /* as in rf_dip; 0 if unknown */
} rf_start;

/* The columns that screening works on. */
typedef struct {
    const rf_orthogonal_kernels *kernels;
    size_t rows;
    const double *constants, *triangle; /* factored; the triangle has the problem's size */
    const double *y;
    /* Fills the column of a group at x. */
    void (*fill)(void *context, int group, const double *x, double *column);
    void *context;
} rf_candidates;

/* The candidates, after some columns have been eliminated from them and from y. */
typedef struct {
    double *square; /* what is left of each one's squared length */
    double *pull;   /* and of its dot product with y */
    double *row;    /* the row of the Cholesky factor that eliminates this level's column */
    double y_square, y_part, inverse_pivot;
    /* For the columns before this level: their best coefficients without bounds, and the diagonal
     * of the inverse of their dot products. */
    double coefficients[RF_MAX_NONLINEAR], variances[RF_MAX_NONLINEAR];
} rf_level;

typedef struct {
    const rf_separable *problem;
    const rf_lattice *lattice;
    rf_candidates candidates;
    int constant_count;
    int total, width;             /* of candidates, without and with the spare ones of a scan */
    int offset[RF_MAX_NONLINEAR]; /* of each group's first candidate; twins share theirs */

    double *columns; /* y, then the candidates */
    double *parts;   /* of each of those, along the constant columns */
    double *gram, *least_pivot, *values;
    rf_level levels[RF_MAX_NONLINEAR];

    /* The combination in hand, and its coefficients' bounds in the same order. */
    int chosen[RF_MAX_NONLINEAR];
    bool bounded, constants_bounded;
    double lower[RF_MAX_TERMS], upper[RF_MAX_TERMS];
    rf_triangle triangle;
} rf_screen;

void rf_screen_layout(rf_screen *screen, rf_arena *arena, const rf_separable *problem,
                      const rf_lattice *lattice, size_t rows);

/* Fills `starts`, best first, and returns how many. */
int rf_screen_lattice(rf_screen *screen, const rf_candidates *candidates, rf_start *starts);

/* After that: the residual at each lattice point of one group, with the
 * others at x. */
void rf_scan_group(rf_screen *screen, const double *x, int group, double *values);

#endif
