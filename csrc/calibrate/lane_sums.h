/* The running sums of the fast path, each made in one pass with the term's column. */
#ifndef RF_CALIBRATE_LANE_SUMS_H
#define RF_CALIBRATE_LANE_SUMS_H

#include "calibrate/lane_rows.h"

/* Dot products of the column a, its derivative d and y, outside the constant columns. */
typedef struct {
    vreal whole; /* a.a, before those were taken out */
    vreal aa, ay;
    vreal ad, dy, dd; /* only with `slopes` */
} rf_lane_sums;

/* Fills `sums[i]` at `x[i]`. With `slopes`, `count` must be 1. */
#define rf_sum_lanes RF_PER_ISA(rf_sum_lanes)
void rf_sum_lanes(const rf_lane_rows *rows, const rf_term *term, const vreal *x, int count,
                  bool slopes, rf_lane_sums *sums);

#endif
