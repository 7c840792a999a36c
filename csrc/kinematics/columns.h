/* A term's stress in a test: one column of the design matrix. */
#ifndef RF_KINEMATICS_COLUMNS_H
#define RF_KINEMATICS_COLUMNS_H

#include "kinematics/modes.h"

/* A response's stress at a state, and its derivative by shape parameter k. */
#define RF_INVARIANT_STRESS(state, w1, w2) ((state)->factor * ((w1) + (state)->b2 * (w2)))
#define RF_INVARIANT_VALUE(state, r) RF_INVARIANT_STRESS(state, r.w1, r.w2)
#define RF_INVARIANT_SLOPE(state, r, k) RF_INVARIANT_STRESS(state, r.w1_x[k], r.w2_x[k])
#define RF_STRETCH_VALUE(state, r) ((state)->scale * r.difference)
#define RF_STRETCH_SLOPE(state, r, k) ((state)->scale * r.difference_x[k])

/* The stress of `term`, with a coefficient of 1, at `count` states. The lanes may hold different
 * points of one curve, or different curves with their own x. Unless `derivatives` is NULL, it
 * points to an output for each shape parameter. */
#define rf_term_column RF_PER_ISA(rf_term_column)
void rf_term_column(const rf_term *term, const vreal *x, const rf_state *states, size_t count,
                    vreal *column, vreal *const *derivatives);

#endif
