/* The global search along one nonlinear parameter, in every lane at once.
 *
 * Let a be the term's column and d its derivative, and let ' mark what is left of a vector outside
 * the constant columns. With the coefficient c = a'.y / a'.a', the sum of squares is
 *
 *     f = y.y - c a'.y,    df/dx = 2 c (c a'.d' - d'.y),
 *
 * and Gauss-Newton puts its curvature at 2 c^2 (d'.d' - (a'.d')^2 / a'.a'). All of these follow
 * from running sums. The grid is the careful solver's. Each dip on it is polished by Newton steps
 * inside a bracket, with the curvature corrected by a secant.
 */
#include "calibrate/grid.h"
#include "calibrate/lane_rows.h"
#include "kinematics/columns.h"
#include "solver/search.h"

/* In natural distances. The last step is taken on the linearised column, so what it leaves is of
 * the order of its square, or of its product with the step before. */
#define LAST_STEP 4e-6

enum { MOST_ITERATIONS = 12, MOST_DIPS = 4 };

typedef struct {
    rf_lane_rows *rows;
    const rf_term *term;
    double least, greatest; /* the coefficient's bounds */
    bool locking;
    int points;
    vreal lower, upper, anchor, spread, origin, span; /* as in rf_axis */
    vreal values[RF_LANE_GRID];
} search;

typedef struct {
    vreal whole; /* a.a */
    vreal aa, ay, ad, dy, dd;
} sums;

RF_INLINE sums sum_rows(const rf_lane_rows *r, const int basis_count, const bool slopes)
{
    const vreal zero = v_all(0), *column = r->column, *slope = r->slope, *y = r->y,
                *basis = r->basis;
    const size_t rows = r->rows;
    sums s = {zero, zero, zero, zero, zero, zero};
    vreal a_parts[RF_LANE_CONSTANTS] = {zero, zero, zero},
          d_parts[RF_LANE_CONSTANTS] = {zero, zero, zero};
    for (size_t i = 0; i < rows; i++) {
        const vreal a = column[i], d = slopes ? slope[i] : zero;
        s.aa += a * a;
        s.ay += a * y[i];
        for (int k = 0; k < basis_count; k++)
            a_parts[k] += a * basis[k * rows + i];
        if (!slopes) continue;
        s.ad += a * d;
        s.dy += d * y[i];
        s.dd += d * d;
        for (int k = 0; k < basis_count; k++)
            d_parts[k] += d * basis[k * rows + i];
    }
    s.whole = s.aa;
    for (int k = 0; k < basis_count; k++) {
        s.aa -= a_parts[k] * a_parts[k];
        s.ad -= a_parts[k] * d_parts[k];
        s.dd -= d_parts[k] * d_parts[k];
    }
    return s;
}

RF_INLINE sums sums_at(const search *s, vreal x, const bool slopes)
{
    const rf_lane_rows *r = s->rows;
    rf_term_column(s->term, &x, r->states, r->rows, r->column, slopes ? &r->slope : NULL);
    switch (r->basis_count) {
    case 0:
        return sum_rows(r, 0, slopes);
    case 1:
        return sum_rows(r, 1, slopes);
    case 2:
        return sum_rows(r, 2, slopes);
    default:
        return sum_rows(r, RF_LANE_CONSTANTS, slopes);
    }
}

RF_INLINE vreal coefficient(const search *s, const sums *at)
{
    return v_min(v_all(s->greatest), v_max(v_all(s->least), at->ay / at->aa));
}

RF_INLINE vreal value(const search *s, const sums *at, vreal c)
{
    return v_max(v_all(0), s->rows->y_square - c * (2.0 * at->ay - c * at->aa));
}

RF_INLINE vreal grid_point(const search *s, vreal index)
{
    const vreal t = index * (1.0 / (s->points - 1));
    return s->locking ? rf_toward_locking(s->lower, s->upper, t)
                      : rf_spread_out(s->lower, s->upper, s->spread, s->origin + t * s->span);
}

static void set_axes(search *s)
{
    rf_lane_rows *r = s->rows;
    for (int lane = 0; lane < RF_LANES; lane++) {
        const rf_extent extent = {V_LANE(r->j1, lane), V_LANE(r->j2, lane), V_LANE(r->both, lane)};
        rf_axis axis;
        if (rf_set_axis(&axis, r->plan, 0, &extent)) V_LANE(r->good, lane) = 0;
        V_LANE(s->lower, lane) = axis.lower;
        V_LANE(s->upper, lane) = axis.upper;
        V_LANE(s->anchor, lane) = axis.anchor;
        V_LANE(s->spread, lane) = axis.spread;
        V_LANE(s->origin, lane) = axis.origin;
        V_LANE(s->span, lane) = axis.span;
    }
}

static void scan(search *s)
{
    rf_lane_rows *r = s->rows;
    for (int i = 0; i < s->points; i++) {
        sums at = sums_at(s, grid_point(s, v_all(i)), false);
        const vmask cancelled = r->good & (at.aa < RF_LANE_CONDITION * at.whole);
        if (v_any(cancelled)) {
            for (int k = 0; k < r->basis_count; k++)
                rf_lane_remove(r, k, r->column);
            at.aa = v_where(cancelled, rf_lane_dot(r->column, r->column, r->rows), at.aa);
            at.ay = v_where(cancelled, rf_lane_dot(r->column, r->y, r->rows), at.ay);
            r->good &= v_not(cancelled & (at.aa <= 1e-18 * at.whole));
        }
        const vreal f = value(s, &at, coefficient(s, &at));
        s->values[i] = v_where(v_finite(f) & v_finite(at.whole), f, v_all(INFINITY));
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

    for (int iteration = 0; iteration < MOST_ITERATIONS && v_any(moving); iteration++) {
        const sums at = sums_at(s, o.x, true);
        const vreal c = coefficient(s, &at), slope = c * (c * at.ad - at.dy);
        const vmask held = (c == s->least) | (c == s->greatest);
        const vreal curvature = c * c * (at.dd - v_where(held, zero, at.ad * at.ad / at.aa));
        vreal corrected = curvature;
        if (iteration) {
            const vreal secant = (slope - last_slope) / (o.x - last_x);
            corrected = v_max(secant + 0.5 * (curvature - last_curvature), 0.1 * curvature);
        }
        const vreal aim = v_min(s->upper, v_max(s->lower, o.x - slope / corrected));
        const vreal step = aim - o.x;
        const vmask arrived = v_abs(step) <= LAST_STEP * (s->spread + v_abs(o.x - s->anchor));
        const vmask sound =
            (at.aa > RF_LANE_CONDITION * at.whole) & (curvature > 0.0) & v_finite(step);
        o.step = v_where(moving, step, o.step);
        o.value = v_where(moving, value(s, &at, c) + slope * step, o.value);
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

/* Polishes further dips that might come close to `best`. True if the columns were overwritten. */
static bool try_other_dips(search *s, vreal *dips, optimum *best)
{
    rf_lane_rows *r = s->rows;
    bool overwritten = false;
    for (int round = 1;; round++) {
        const dip d = take_lowest(s, dips);
        const vmask left = r->good & v_finite(d.near[2]);
        if (!v_any(left)) return overwritten;
        const vreal highest = v_max(v_max(d.near[0], d.near[1]), v_max(d.near[3], d.near[4]));
        const vmask active = left & (rf_hope(d.near[2], highest) <= (1 + RF_CLOSE) * best->value);
        if (round >= MOST_DIPS) r->good &= v_not(active);
        if (round >= MOST_DIPS || !v_any(active)) continue;

        const optimum o = polish(s, &d, active);
        const vreal tie = 2 * RF_TIE * best->value + 1e-9 * r->y_square;
        const vmask better = active & (o.value < best->value);
        r->good &= v_not(active & (v_abs(o.value - best->value) <= tie));
        *best = (optimum){v_where(better, o.x, best->x), v_where(better, o.step, best->step),
                          v_where(better, o.value, best->value)};
        overwritten = true;
    }
}

vreal rf_search_lanes(rf_lane_rows *r)
{
    const rf_free_shape *shape = &r->plan->shapes[0];
    const rf_model *model = r->plan->material.model;
    search s;
    s.rows = r;
    s.term = &model->terms[shape->term];
    s.least = model->parameters[s.term->coefficient].lower;
    s.greatest = model->parameters[s.term->coefficient].upper;
    s.locking = shape->traits->spacing == RF_TOWARD_LOCKING;
    s.points = r->plan->lattice.points[0];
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
    optimum best = polish(&s, &lowest, r->good);
    if (v_any(r->good & (dip_count > 1.0)) && try_other_dips(&s, dips, &best))
        rf_term_column(s.term, &best.x, r->states, r->rows, r->column, &r->slope);

    for (size_t i = 0; i < r->rows; i++)
        r->column[i] += best.step * r->slope[i];
    const vreal x = best.x + best.step, near = 1e-12 * (s.spread + v_abs(x - s.anchor));
    return v_where(x - s.lower < near, s.lower, v_where(s.upper - x < near, s.upper, x));
}
