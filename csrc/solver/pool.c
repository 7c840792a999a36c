#include "solver/pool.h"

#include <math.h>
#include <stdlib.h>

enum { RADIUS = 2, NOWHERE = 1 << 20 };

static void set_address(rf_pool_entry *entry, const rf_lattice *lattice, unsigned idle)
{
    int index[RF_MAX_NONLINEAR];
    for (int g = 0; g < lattice->group_count; g++) {
        int at = g;
        const int own = idle >> g & 1 ? NOWHERE : entry->index[g];
        for (; lattice->groups[at].twin && index[at - 1] > own; at--)
            index[at] = index[at - 1];
        index[at] = own;
    }
    for (int g = 0; g < lattice->group_count; g++) {
        const rf_group *group = &lattice->groups[g];
        const int last = group->first_axis + group->axis_count - 1;
        int rest = index[g];
        for (int k = group->first_axis; k < last; k++) {
            entry->address[k] = rest % lattice->points[k];
            rest /= lattice->points[k];
        }
        entry->address[last] = rest;
    }
}

static bool are_neighbours(const rf_pool_entry *a, const rf_pool_entry *b)
{
    bool near = true;
    for (int k = 0; k < RF_MAX_NONLINEAR; k++)
        near &= abs(a->address[k] - b->address[k]) <= RADIUS;
    return near;
}

void rf_offer(rf_pool *pool, const rf_lattice *lattice, const int *index, unsigned idle,
              double value)
{
    if (!(value < pool->threshold)) return;
    rf_pool_entry entry = {.value = value};
    for (int g = 0; g < lattice->group_count; g++)
        entry.index[g] = index[g];
    set_address(&entry, lattice, idle);

    int at = 0;
    for (; at < pool->count && pool->entries[at].value <= value; at++)
        if (are_neighbours(&pool->entries[at], &entry)) return;

    int kept = at;
    for (int i = at; i < pool->count; i++)
        if (!are_neighbours(&pool->entries[i], &entry)) pool->entries[kept++] = pool->entries[i];
    for (int i = kept; i > at; i--)
        pool->entries[i] = pool->entries[i - 1];
    pool->entries[at] = entry;
    pool->count = kept < pool->capacity ? kept + 1 : pool->capacity;
    pool->threshold =
        pool->count == pool->capacity ? pool->entries[pool->count - 1].value : INFINITY;
}
