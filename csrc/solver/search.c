#include "solver/search.h"

#include "solver/numbers.h"

/* In natural distances: the same optimum reached twice, and two that differ in kind. */
#define SAME_PLACE 0.05
#define OTHER_KIND 0.2

enum { OPTIMA_SWEPT = 3, MOST_SWEEPS = 8, DIPS_POLISHED = 3, MOST_RESUMPTIONS = 64 };

static int column_of(const rf_search *s, int group)
{
    return s->problem->linear_count - s->lattice->group_count + group;
}

static bool is_idle(const rf_search *s, const rf_optimum *point, int group)
{
    return point->coefficients[column_of(s, group)] == 0;
}

/* The distance from group g at `a` to group h, which is g or a twin of it, at `b`. */
static double distance(const rf_search *s, const double *a, int g, const double *b, int h)
{
    const rf_group *groups = s->lattice->groups;
    double greatest = 0;
    for (int i = 0; i < groups[g].axis_count; i++) {
        const int k = groups[g].first_axis + i;
        const double from = a[k], to = b[groups[h].first_axis + i];
        const double natural =
            s->problem->spread[k] + fabs(0.5 * (from + to) - s->problem->anchor[k]);
        greatest = rf_max(greatest, fabs(from - to) / natural);
    }
    return greatest;
}

static void exchange_twins(const rf_search *s, rf_optimum *point, int g)
{
    const rf_group *group = &s->lattice->groups[g];
    for (int k = group->first_axis; k < group->first_axis + group->axis_count; k++) {
        const double own = point->x[k];
        point->x[k] = point->x[k - group->axis_count];
        point->x[k - group->axis_count] = own;
    }
    const int j = column_of(s, g);
    const double own = point->coefficients[j];
    point->coefficients[j] = point->coefficients[j - 1];
    point->coefficients[j - 1] = own;
    if ((point->dependent >> j ^ point->dependent >> (j - 1)) & 1)
        point->dependent ^= (uint32_t)3 << (j - 1);
}

/* Twins go in ascending order, the idle ones last. */
static void sort_twins(const rf_search *s, rf_optimum *point)
{
    const rf_group *groups = s->lattice->groups;
    for (int next = 1; next < s->lattice->group_count; next++) {
        for (int g = next; groups[g].twin && !is_idle(s, point, g); g--) {
            if (!is_idle(s, point, g - 1) &&
                point->x[groups[g - 1].first_axis] <= point->x[groups[g].first_axis])
                break;
            exchange_twins(s, point, g);
        }
    }
}

static bool same_place(const rf_search *s, const rf_optimum *a, const rf_optimum *b)
{
    for (int g = 0; g < s->lattice->group_count; g++) {
        if (is_idle(s, a, g) != is_idle(s, b, g)) return false;
        if (!is_idle(s, a, g) && distance(s, a->x, g, b->x, g) > SAME_PLACE) return false;
    }
    return true;
}

bool rf_is_settled(const rf_search *s, rf_optimum *point, double predicted)
{
    if (point->value - 1e4 * predicted > (1 + 5 * RF_CLOSE) * s->optima[0].value) return true;
    sort_twins(s, point);
    for (int i = 0; i < s->count; i++)
        if (s->optima[i].value <= point->value - 0.5 * predicted &&
            same_place(s, &s->optima[i], point))
            return true;
    return false;
}

static void remove_optimum(rf_search *s, int i)
{
    for (s->count--; i < s->count; i++)
        s->optima[i] = s->optima[i + 1];
}

void rf_search_from(rf_search *s, rf_optimum point)
{
    if (!s->goal.polish(s->goal.context, &point)) return;
    sort_twins(s, &point);
    point.swept = false;
    for (int i = s->count - 1; i >= 0; i--) {
        rf_optimum *known = &s->optima[i];
        if (!same_place(s, known, &point)) continue;
        if (known->value <= point.value) return;
        point.swept |= known->swept;
        remove_optimum(s, i);
    }
    int at = s->count < RF_MOST_OPTIMA ? s->count++ : RF_MOST_OPTIMA;
    for (; at > 0 && s->optima[at - 1].value > point.value; at--)
        if (at < RF_MOST_OPTIMA) s->optima[at] = s->optima[at - 1];
    if (at < RF_MOST_OPTIMA) s->optima[at] = point;
}

void rf_search_starts(rf_search *s, const rf_start *starts, int count)
{
    for (int i = 0; i < count; i++) {
        if (s->count && starts[i].hope > (1 + RF_CLOSE) * s->optima[0].value) continue;
        rf_optimum point = {0};
        for (int k = 0; k < s->lattice->axis_count; k++)
            point.x[k] = starts[i].x[k];
        rf_search_from(s, point);
    }
}

static void sweep_group(rf_search *s, const rf_optimum *base, int g)
{
    const rf_lattice *lattice = s->lattice;
    rf_dip dips[DIPS_POLISHED];
    s->goal.scan(s->goal.context, base, g, s->values);
    const int count = rf_find_dips(lattice, g, s->values, dips, DIPS_POLISHED);
    for (int i = 0; i < count; i++) {
        rf_optimum point = *base;
        lattice->place(lattice->context, g, dips[i].index, point.x);
        const bool own_dip = dips[i].value > base->value && !is_idle(s, base, g) &&
                             distance(s, point.x, g, base->x, g) < 2 * SAME_PLACE;
        if (!own_dip) rf_search_from(s, point);
    }
}

/* Twins that have met share one term's work. Sending one away leaves that term whole. */
static void part_twins(rf_search *s, const rf_optimum *base, int g)
{
    const rf_group *group = &s->lattice->groups[g];
    if (!group->twin || is_idle(s, base, g) || distance(s, base->x, g, base->x, g - 1) > OTHER_KIND)
        return;
    for (int third = 0; third <= 3; third++) {
        rf_optimum point = *base;
        s->lattice->place(s->lattice->context, g, third * (group->size - 1) / 3, point.x);
        rf_search_from(s, point);
    }
}

void rf_sweep(rf_search *s)
{
    for (int sweeps = 0, i = 0; sweeps < MOST_SWEEPS && i < s->count && i < OPTIMA_SWEPT; i++) {
        if (s->optima[i].swept) continue;
        s->optima[i].swept = true;
        const rf_optimum base = s->optima[i];
        for (int g = 0; g < s->lattice->group_count; g++) {
            sweep_group(s, &base, g);
            part_twins(s, &base, g);
        }
        sweeps++;
        i = -1;
    }
}

void rf_resume_best(rf_search *s)
{
    for (int i = 0; i < MOST_RESUMPTIONS && s->count && !s->optima[0].converged; i++) {
        const rf_optimum best = s->optima[0];
        remove_optimum(s, 0);
        rf_search_from(s, best);
    }
}

/* Fewer terms are milder, and then parameters nearer to their neutral values. */
static double severity(const rf_search *s, const rf_optimum *point)
{
    double sum = point->converged ? 0 : 1e6;
    for (int g = 0; g < s->lattice->group_count; g++)
        if (!is_idle(s, point, g)) sum += 100 + distance(s, point->x, g, s->neutral, g);
    return sum;
}

/* Whether `a` has a working group that is far from every working group of its kind in `b`. */
static bool has_other_term(const rf_search *s, const rf_optimum *a, const rf_optimum *b)
{
    const rf_lattice *lattice = s->lattice;
    for (int g = 0, first_twin = 0; g < lattice->group_count; g++) {
        if (!lattice->groups[g].twin) first_twin = g;
        bool matched = is_idle(s, a, g);
        for (int h = first_twin; h < lattice->group_count; h++) {
            if (h > first_twin && !lattice->groups[h].twin) break;
            matched |= !is_idle(s, b, h) && distance(s, a->x, g, b->x, h) <= OTHER_KIND;
        }
        if (!matched) return true;
    }
    return false;
}

static bool is_within(const rf_optimum *point, const rf_optimum *best, double share)
{
    return point->value <= (1 + share) * best->value + rf_square(64 * best->noise);
}

void rf_choose(rf_search *s)
{
    if (s->count == 1) return;
    const rf_optimum best = s->optima[0];
    int mildest = 0;
    for (int i = 1; i < s->count && is_within(&s->optima[i], &best, RF_TIE); i++)
        if (severity(s, &s->optima[i]) < severity(s, &s->optima[mildest])) mildest = i;
    const rf_optimum chosen = s->optima[mildest];
    for (int i = mildest; i > 0; i--)
        s->optima[i] = s->optima[i - 1];
    s->optima[0] = chosen;

    /* One that only lacks a term of the chosen optimum is a poorer copy of it. */
    for (int i = 1; i < s->count;) {
        bool keep = is_within(&s->optima[i], &best, RF_CLOSE);
        for (int j = 0; j < i; j++)
            keep &= has_other_term(s, &s->optima[i], &s->optima[j]);
        if (keep)
            i++;
        else
            remove_optimum(s, i);
    }
}
