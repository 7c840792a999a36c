/* Least squares by variable projection, as a goal for the global search. */
#ifndef RF_SOLVER_SQUARES_H
#define RF_SOLVER_SQUARES_H

#include "solver/descent.h"
#include "solver/search.h"

typedef struct {
    const rf_separable *problem;
    const rf_search *search; /* whose optima need not be found again */
    rf_screen *screen;
    double tolerance;
    int max_iterations;
    rf_descent descent;
} rf_squares;

rf_goal rf_squares_goal(rf_squares *squares);

#endif
