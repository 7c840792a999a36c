/* The global search along one nonlinear parameter, in every lane at once.
 *
 * Let a be the term's column and d its derivative, and let ' mark what is left of a vector outside
 * the constant columns. With the coefficient c = a'.y / a'.a', the sum of squares is
 *
 *     f = y.y - c a'.y,    df/dx = 2 c (c a'.d' - d'.y),
 *
 * and Gauss-Newton puts its curvature at 2 c^2 (d'.d' - (a'.d')^2 / a'.a'). All of these follow
 * from running sums. Each dip on a grid is polished by Newton steps
 * inside a bracket, with the curvature corrected by a secant.
 */
#include "calibrate/grid.h"
#include "calibrate/lane_sums.h"
#include "kinematics/columns.h"
#include "solver/search.h"

/* In natural distances. The last step is taken without a further look: what it leaves is of the
 * order of its product with the step before. */
#define LAST_STEP 4e-6

enum { MOST_DIPS = 4 };

typedef struct {
    rf_lane_rows *rows;
    const rf_term *term;
    rf_range bounds; /* on the coefficient */
    bool locking;
    int points;
    double spacing;                                   /* 1 / (points - 1) */
    vreal lower, upper, anchor, spread, origin, span; /* as in rf_axis */
    vreal values[RF_LANE_GRID];
} search;

RF_INLINE vreal coefficient(const search *s, const rf_lane_sums *at)
{
    return v_min(v_all(s->bounds.greatest), v_max(v_all(s->bounds.least), at->ay / at->aa));
}

RF_INLINE vreal value(const search *s, const rf_lane_sums *at, vreal c)
{
    return v_max(v_all(0), s->rows->y_square - c * (2.0 * at->ay - c * at->aa));
}

RF_INLINE vreal grid_point(const search *s, vreal index)
{
    const vreal t = index * s->spacing;
    return s->locking ? rf_toward_locking(s->lower, s->upper, t)
                      : rf_spread_out(s->lower, s->upper, s->spread, s->origin + t * s->span);
}

static void set_axes(search *s)
{
    rf_lane_rows *r = s->rows;
    rf_axis axes[RF_LANES];
    vmask differs = v_false();
    for (int k = 0; k < 3; k++) {
        const vreal extent = k == 0 ? r->j1 : k == 1 ? r->j2 : r->both;
        differs |= extent != V_LANE(extent, 0);
    }
    const int count = v_any(differs) ? RF_LANES : 1;
    for (int lane = 0; lane < count; lane++) {
        const rf_extent extent = {V_LANE(r->j1, lane), V_LANE(r->j2, lane), V_LANE(r->both, lane)};
        if (rf_set_axis(&axes[lane], r->plan, 0, &extent)) axes[lane].upper = NAN;
    }
    vreal lower = v_all(0), upper = lower, anchor = lower, spread = lower, origin = lower,
          span = lower;
#pragma GCC unroll 8
    for (int lane = 0; lane < RF_LANES; lane++) {
        const rf_axis *axis = &axes[lane < count ? lane : 0];
        V_LANE(lower, lane) = axis->lower;
        V_LANE(upper, lane) = axis->upper;
        V_LANE(anchor, lane) = axis->anchor;
        V_LANE(spread, lane) = axis->spread;
        V_LANE(origin, lane) = axis->origin;
        V_LANE(span, lane) = axis->span;
    }
    r->good &= lower <= upper;
    s->lower = lower;
    s->upper = upper;
    s->anchor = anchor;
    s->spread = spread;
    s->origin = origin;
    s->span = span;
}

/* Where the running sums have cancelled, takes the constant columns out row by row instead. */
static void recompute(search *s, vreal x, vmask cancelled, rf_lane_sums *at)
{
    rf_lane_rows *r = s->rows;
    rf_term_column(s->term, &x, r->states, r->rows, r->column, NULL);
    for (int k = 0; k < r->basis_count; k++)
        rf_lane_remove(r, k, r->column);
    at->aa = v_where(cancelled, rf_lane_dot(r, r->column, r->column), at->aa);
    at->ay = v_where(cancelled, rf_lane_dot(r, r->column, r->y), at->ay);
    r->good &= v_not(cancelled & (at->aa <= 1e-18 * at->whole));
}

/* Where the column passes close to the constant ones, what is left of it swings round quickly, and
 * a deep dip can lie between two grid points. Its pull then changes sign, or its length jumps. A
 * power law's length jumps harmlessly beside the term that it repeats at n = 1. */
RF_INLINE vmask may_hide_dip(const search *s, const rf_lane_sums *a, const rf_lane_sums *b)
{
    const vreal first = a->aa * b->whole, second = b->aa * a->whole, least = v_min(first, second);
    vmask swings = a->ay * b->ay < 0.0;
    if (s->locking) swings |= v_max(first, second) > 8.0 * least;
    return swings & (least < 0.03 * a->whole * b->whole);
}

static void scan(search *s)
{
    enum { BLOCK = 16 };
    rf_lane_sums last = {v_all(0)};
    for (int first = 0; first < s->points; first += BLOCK) {
        const int count = s->points - first < BLOCK ? s->points - first : BLOCK;
        vreal x[BLOCK];
        rf_lane_sums sums[BLOCK];
        for (int i = 0; i < count; i++)
            x[i] = grid_point(s, v_all(first + i));
        rf_sum_lanes(s->rows, s->term, x, count, false, sums);
        for (int i = 0; i < count; i++) {
            rf_lane_sums *at = &sums[i];
            const vmask cancelled = s->rows->good & (at->aa < RF_LANE_CONDITION * at->whole);
            if (v_any(cancelled)) recompute(s, x[i], cancelled, at);
            s->rows->good &= v_not(may_hide_dip(s, &last, at));
            last.whole = at->whole;
            last.aa = at->aa;
            last.ay = at->ay;
            const vreal f = value(s, at, coefficient(s, at));
            s->values[first + i] = v_where(v_finite(f) & v_finite(at->whole), f, v_all(INFINITY));
        }
    }
}

/* A dip on the grid, with the values up to two steps away; those past an end repeat the end's. */
typedef struct {
    vreal index, near[5];
} dip;

/* Takes the lowest of `dips` out of each lane. Its value is infinite where none is left. */
static dip take_lowest(const search *s, vreal *dips)
{
    vreal lowest = v_all(INFINITY);
    dip d = {v_all(0)};
    for (int i = 0; i < s->points; i++) {
        d.index = v_where(dips[i] < lowest, v_all(i), d.index);
        lowest = v_min(dips[i], lowest);
    }
    for (int lane = 0; lane < RF_LANES; lane++) {
        const int index = (int)V_LANE(d.index, lane);
        V_LANE(dips[index], lane) = INFINITY;
        for (int k = 0; k < 5; k++) {
            const int i = index + k - 2, inside = i < 0 ? 0 : i < s->points ? i : s->points - 1;
            V_LANE(d.near[k], lane) = V_LANE(s->values[inside], lane);
        }
    }
    d.near[2] = lowest;
    return d;
}

typedef struct {
    vreal x, step, value; /* the optimum is at x + step */
} optimum;

static optimum polish(search *s, const dip *d, vmask active)
{
    const vreal zero = v_all(0), last = v_all(s->points - 1);
    const vreal shift =
        0.5 * (d->near[1] - d->near[3]) / (d->near[1] + d->near[3] - 2.0 * d->near[2]);
    const vmask inner = (d->index > 0.0) & (d->index < last) & (v_abs(shift) <= 0.5);
    vreal low = grid_point(s, v_max(d->index - 1.0, zero));
    vreal high = grid_point(s, v_min(d->index + 1.0, last));
    optimum o = {grid_point(s, d->index + v_where(inner, shift, zero)), zero, zero};
    vreal last_x = o.x, last_slope = zero, last_curvature = zero;
    vmask moving = active, failed = v_false();

    for (int iteration = 0; iteration < RF_LANE_ITERATIONS && v_any(moving); iteration++) {
        rf_lane_sums at;
        rf_sum_lanes(s->rows, s->term, &o.x, 1, true, &at);
        const vreal c = coefficient(s, &at), slope = c * (c * at.ad - at.dy);
        const vmask held = (c == s->bounds.least) | (c == s->bounds.greatest);
        const vreal curvature = c * c * (at.dd - v_where(held, zero, at.ad * at.ad / at.aa));
        vreal corrected = curvature;
        if (iteration) {
            const vreal secant = (slope - last_slope) / (o.x - last_x);
            corrected = v_max(secant + 0.5 * (curvature - last_curvature), 0.1 * curvature);
        }
        const vreal aim = v_min(s->upper, v_max(s->lower, o.x - slope / corrected));
        const vreal step = aim - o.x;
        const vreal natural = s->spread + v_abs(o.x - s->anchor), f = value(s, &at, c);
        /* On exact data, even a short step can remove most of the residual. */
        const vmask arrived = (v_abs(step) <= LAST_STEP * natural) &
                              ((-slope * step <= 1e-7 * f) | (v_abs(step) <= 1e-11 * natural));
        const vmask sound =
            (at.aa > RF_LANE_CONDITION * at.whole) & (curvature > 0.0) & v_finite(step);
        o.step = v_where(moving, step, o.step);
        o.value = v_where(moving, f + slope * step, o.value);
        failed |= moving & v_not(sound);
        moving &= sound & v_not(arrived);

        low = v_where(slope < 0.0, o.x, low);
        high = v_where(slope > 0.0, o.x, high);
        last_x = o.x;
        last_slope = slope;
        last_curvature = curvature;
        o.x = v_where(moving, v_where((aim >= low) & (aim <= high), aim, 0.5 * (low + high)), o.x);
    }
    const vreal rounding = 1e-12 * s->rows->y_square;
    s->rows->good &= v_not(moving | failed | (active & (o.value > d->near[2] + rounding)));
    return o;
}

/* Polishes further dips that might come close to `best`. */
static void try_other_dips(search *s, vreal *dips, optimum *best)
{
    rf_lane_rows *r = s->rows;
    for (int round = 1;; round++) {
        const dip d = take_lowest(s, dips);
        const vmask left = r->good & v_finite(d.near[2]);
        if (!v_any(left)) return;
        const vreal rounding = 1e-9 * r->y_square;
        const vreal highest = v_max(v_max(d.near[0], d.near[1]), v_max(d.near[3], d.near[4]));
        const vmask active =
            left & (rf_hope(d.near[2], highest) <= (1 + RF_CLOSE) * best->value + rounding);
        if (round >= MOST_DIPS) r->good &= v_not(active);
        if (round >= MOST_DIPS || !v_any(active)) continue;

        const optimum o = polish(s, &d, active);
        /* A batch does not report the alternatives that a single fit must. */
        const vreal tie = 2 * (r->single ? RF_CLOSE : RF_TIE) * best->value + rounding;
        const vmask better = active & (o.value < best->value);
        r->good &= v_not(active & (v_abs(o.value - best->value) <= tie));
        *best = (optimum){v_where(better, o.x, best->x), v_where(better, o.step, best->step),
                          v_where(better, o.value, best->value)};
    }
}

vreal rf_search_lanes(rf_lane_rows *r, vmask *on_bound)
{
    const rf_free_shape *shape = &r->plan->shapes[0];
    const rf_model *model = r->plan->material.model;
    search s;
    s.rows = r;
    s.term = &model->terms[shape->term];
    s.bounds = rf_lane_bounds(r, s.term);
    s.locking = shape->traits->spacing == RF_TOWARD_LOCKING;
    s.points = shape->traits->grid_points;
    s.spacing = 1.0 / (s.points - 1);
    set_axes(&s);
    scan(&s);

    vreal dips[RF_LANE_GRID], dip_count = v_all(0);
    for (int i = 0; i < s.points; i++) {
        const vreal f = s.values[i];
        vmask is_dip = v_finite(f);
        if (i > 0) is_dip &= s.values[i - 1] > f * (1 + RF_PLATEAU);
        if (i + 1 < s.points) is_dip &= s.values[i + 1] >= f * (1 - RF_PLATEAU);
        dips[i] = v_where(is_dip, f, v_all(INFINITY));
        dip_count += v_where(is_dip, v_all(1), v_all(0));
    }
    r->good &= dip_count > 0.0;
    const dip lowest = take_lowest(&s, dips);
    /* So close to locking, the last few points each make a dip of their own. */
    if (s.locking) r->good &= lowest.index < s.points - 3.0;
    /* A profile this flat can have shallow dips anywhere. */
    const vreal rim =
        v_max(v_max(lowest.near[0], lowest.near[1]), v_max(lowest.near[3], lowest.near[4]));
    if (s.locking) r->good &= (rim > 1.1 * lowest.near[2]) | (lowest.index == 0.0);
    optimum best = polish(&s, &lowest, r->good);
    if (v_any(r->good & (dip_count > 1.0))) try_other_dips(&s, dips, &best);

    const vreal x = best.x + best.step, natural = s.spread + v_abs(x - s.anchor);
    const vreal near = RF_SNAP * v_min(natural, s.upper - s.lower);
    const vmask lowest_end = x - s.lower < near, highest_end = s.upper - x < near;
    *on_bound = lowest_end | highest_end;
    return v_where(lowest_end, s.lower, v_where(highest_end, s.upper, x));
}
