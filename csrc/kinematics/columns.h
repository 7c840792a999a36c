/* A term's stress in a test: one column of the design matrix. */
#ifndef RF_KINEMATICS_COLUMNS_H
#define RF_KINEMATICS_COLUMNS_H

#include "kinematics/modes.h"

/* The stress of `term`, with a coefficient of 1, at `count` states. The lanes may hold different
 * points of one curve, or different curves with their own x. Unless `derivatives` is NULL, it
 * points to an output for each shape parameter. */
#define rf_term_column RF_PER_ISA(rf_term_column)
void rf_term_column(const rf_term *term, const vreal *x, const rf_state *states, size_t count,
                    vreal *column, vreal *const *derivatives);

#endif
