/* Several specimens at once, one in each lane of a vector.
 *
 * This covers models with at most one free nonlinear parameter, and only the plain cases: a lane
 * with faulty data, ill-conditioned columns, an active bound on a coefficient, tied optima or slow
 * convergence is left for the careful solver. Lanes never mix, a lane that has converged stays as
 * it is, and padding adds exact zeros, so no result depends on the specimens beside it.
 */
#ifndef RF_CALIBRATE_LANES_H
#define RF_CALIBRATE_LANES_H

#include "calibrate/plan.h"
#include "calibrate/rows.h"

enum {
    RF_LANE_ROWS = 1024,   /* beyond this, points fill the lanes as well and stay in cache */
    RF_LANE_CONSTANTS = 3, /* beside a nonlinear term */
    RF_LANE_GRID = 96
};

typedef struct {
    const rf_batch_problem *problem;
    const rf_plan *plan;
    rf_weighting weighting;
    void *storage; /* rf_lane_row_bytes for each row of each lane */
} rf_lanes;

static inline bool rf_suits_lanes(const rf_plan *plan, size_t rows)
{
    if (rows > RF_LANE_ROWS || plan->lattice.axis_count > 1) return false;
    return !plan->lattice.axis_count ||
           (plan->constant_count <= RF_LANE_CONSTANTS && plan->lattice.points[0] <= RF_LANE_GRID &&
            rf_traits(&plan->material.model->terms[plan->shapes[0].term])->shape_count == 1);
}

static inline size_t rf_lane_row_bytes(const rf_plan *plan)
{
    return RF_STATE_BYTES + (4 + plan->constant_count) * sizeof(double);
}

/* Fits specimens `first` to `first + count`, and returns a bit for each one that it finished. */
typedef unsigned rf_lane_fitter(const rf_lanes *lanes, size_t first, size_t count,
                                const rf_batch_result *result);
RF_DECLARE_PER_ISA(rf_lane_fitter, rf_fit_lanes);

#endif
