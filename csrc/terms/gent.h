/* Gent: -Jm/2 ln(1 - (I1 - 3) / Jm), in x = 1 / Jm. */
#ifndef RF_TERMS_GENT_H
#define RF_TERMS_GENT_H

#include "terms/term.h"

static const rf_term_traits gent_traits = {
    .shape_count = 1,
    .shape = {{RF_RECIPROCAL, 0, INFINITY, RF_TOWARD_LOCKING, 0, 12, INFINITY}},
    .ceiling = rf_reciprocal_of_j1};

RF_INVARIANT_TERM(gent)
{
    const vreal used = x[0] * s->j1, inverse = v_reciprocal(v_if_positive(1.0 - used));
    const vreal w1 = 0.5 * inverse, bend = w1 * inverse;
    return (rf_invariant_response){
        .w = 0.5 * s->j1 * v_logrel(-used), .w1 = w1, .w11 = x[0] * bend, .w1_x = {s->j1 * bend}};
}

#endif
