/* The best combinations of lattice points so far, no two of them neighbours. */
#ifndef RF_SOLVER_POOL_H
#define RF_SOLVER_POOL_H

#include "solver/screening.h"

typedef struct {
    double value;
    int index[RF_MAX_NONLINEAR];   /* into each group's lattice */
    int address[RF_MAX_NONLINEAR]; /* along each axis, for telling neighbours */
} rf_pool_entry;

typedef struct {
    int count, capacity;
    double threshold; /* only lower values can still enter */
    rf_pool_entry entries[RF_MOST_STARTS + 1];
} rf_pool;

/* Bit g of `idle` says that group g's coefficient is zero, so that its index does not matter. */
void rf_offer(rf_pool *pool, const rf_lattice *lattice, const int *index, unsigned idle,
              double value);

#endif
