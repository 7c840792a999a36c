/* The linear part of the fits in a vector's lanes, and their results. */
#include "calibrate/lane_rows.h"
#include "calibrate/outcome.h"
#include "kinematics/columns.h"

/* The factorisation of the free columns, with y's parts along them. */
typedef struct {
    const rf_term *terms[RF_MAX_TERMS];
    vreal above[RF_MAX_TERMS * (RF_MAX_TERMS - 1) / 2]; /* by columns */
    vreal inverse_diagonal[RF_MAX_TERMS], y_parts[RF_MAX_TERMS];
} factors;

static const rf_parameter *coefficient_of(const rf_lane_rows *r, const rf_term *term)
{
    return &r->plan->material.model->parameters[term->coefficient];
}

static bool is_fixed(const rf_lane_rows *r, const rf_term *term)
{
    return coefficient_of(r, term)->lower == coefficient_of(r, term)->upper;
}

static void fill_constant(const rf_lane_rows *r, int t, vreal *column)
{
    vreal x[RF_MAX_NONLINEAR];
    for (int k = 0; k < RF_MAX_NONLINEAR; k++)
        x[k] = v_all(r->plan->material.x[t][k]);
    rf_term_column(&r->plan->material.model->terms[t], x, r->states, r->rows, column, NULL);
}

/* One step of modified Gram-Schmidt, on the column and on y. A fixed coefficient stands in for the
 * best one. The column is left normalised only if `keep`. */
RF_INLINE void add_column(rf_lane_rows *r, factors *f, const rf_term *term, vreal *column,
                          bool keep)
{
    const int j = r->basis_count;
    const size_t rows = r->rows;
    vreal along = v_all(0), square = v_all(0), pull = v_all(0), *y = r->y;
    for (int k = 0; k < j; k++) {
        const vreal part = f->above[j * (j - 1) / 2 + k] = rf_lane_remove(r, k, column);
        along += part * part;
    }
    for (size_t i = 0; i < rows; i++) {
        square += column[i] * column[i];
        pull += column[i] * y[i];
    }
    /* Gram-Schmidt itself would bear more, but the careful solver should decide on rank. */
    r->good &= (square > 1e-14 * along) & rf_within(square, 1e280);
    const vreal length = v_sqrt(square), inverse = 1.0 / length;
    const vreal part = is_fixed(r, term) ? coefficient_of(r, term)->lower * length : pull * inverse;
    vreal y_square = v_all(0);
    for (size_t i = 0; i < rows; i++) {
        const vreal unit = column[i] * inverse, rest = y[i] - part * unit;
        if (keep) column[i] = unit;
        y[i] = rest;
        y_square += rest * rest;
    }
    r->y_square = y_square;
    f->terms[j] = term;
    f->inverse_diagonal[j] = inverse;
    f->y_parts[j] = part;
    r->basis_count++;
}

static void add_constants(rf_lane_rows *r, factors *f)
{
    const rf_plan *plan = r->plan;
    const rf_term *terms = plan->material.model->terms;
    for (size_t i = 0; i < r->rows; i++)
        r->y[i] = r->target[i];
    for (int j = 0; j < plan->constant_count; j++) {
        const rf_term *term = &terms[plan->term_of[j]];
        if (!is_fixed(r, term)) continue;
        fill_constant(r, plan->term_of[j], r->column);
        for (size_t i = 0; i < r->rows; i++)
            r->y[i] -= coefficient_of(r, term)->lower * r->column[i];
    }
    r->basis_count = 0;
    for (int j = 0; j < plan->constant_count; j++) {
        const rf_term *term = &terms[plan->term_of[j]];
        if (is_fixed(r, term)) continue;
        vreal *column = r->basis + r->basis_count * r->rows;
        fill_constant(r, plan->term_of[j], column);
        add_column(r, f, term, column, true);
    }
    if (!r->basis_count) r->y_square = rf_lane_dot(r->y, r->y, r->rows);
}

/* Leaves the coefficients in y_parts. */
static void substitute_back(rf_lane_rows *r, factors *f)
{
    for (int j = r->basis_count - 1; j >= 0; j--) {
        const rf_parameter *p = coefficient_of(r, f->terms[j]);
        const vreal c =
            p->lower == p->upper ? v_all(p->lower) : f->y_parts[j] * f->inverse_diagonal[j];
        r->good &= (c >= p->lower) & (c <= p->upper) & v_finite(c);
        for (int k = 0; k < j; k++)
            f->y_parts[k] -= c * f->above[j * (j - 1) / 2 + k];
        f->y_parts[j] = c;
    }
}

static vreal largest_error(const rf_lane_rows *r, const rf_lanes *lanes)
{
    bool unweighted = lanes->weighting.objective == RF_RELATIVE;
    for (size_t k = 0; k < lanes->problem->test_count; k++) {
        const rf_batch_test *t = &lanes->problem->tests[k];
        unweighted &= !t->deviation.data && (t->weight == 0 || t->weight == 1);
    }
    vreal largest = v_all(0);
    for (size_t i = 0; i < r->rows; i++) {
        const vreal target = r->target[i];
        const vreal error = unweighted ? r->y[i] : v_where(target == 0.0, target, r->y[i] / target);
        largest = v_max(largest, v_abs(error));
    }
    return largest;
}

unsigned RF_PER_ISA(rf_fit_lanes)(const rf_lanes *lanes, size_t first, size_t count,
                                  const rf_batch_result *result)
{
    const rf_plan *plan = lanes->plan;
    const rf_model *model = plan->material.model;
    const rf_free_shape *shape = plan->lattice.axis_count ? &plan->shapes[0] : NULL;
    rf_lane_rows r;
    factors f;
    vreal x = v_all(0);
    rf_load_lanes(&r, lanes, first, count);
    if (!v_any(r.good)) return 0;
    add_constants(&r, &f);
    if (shape) {
        x = rf_search_lanes(&r);
        add_column(&r, &f, &model->terms[shape->term], r.column, false);
        /* The careful solver knows what to report for a term that does nothing. */
        const vreal part = f.y_parts[r.basis_count - 1];
        r.good &= part * part > 1e-18 * rf_lane_dot(r.target, r.target, r.rows);
    }
    substitute_back(&r, &f);
    const vreal max_error = largest_error(&r, lanes);
    r.good &= v_finite(r.y_square) & v_finite(max_error);

    unsigned done = 0;
    for (size_t lane = 0; lane < count; lane++) {
        if (!V_LANE(r.good, lane)) continue;
        double *parameters = result->parameters + (first + lane) * model->parameter_count;
        for (int i = 0; plan->free_count < model->parameter_count && i < model->parameter_count;
             i++)
            parameters[i] = model->parameters[i].lower;
        for (int j = 0; j < r.basis_count; j++)
            parameters[f.terms[j]->coefficient] = V_LANE(f.y_parts[j], lane);
        if (shape) parameters[shape->parameter] = rf_shape_parameter(shape, V_LANE(x, lane));
        result->rss[first + lane] = V_LANE(r.y_square, lane);
        result->max_error[first + lane] = V_LANE(max_error, lane);
        result->status[first + lane] = RF_OK;
        done |= 1u << lane;
    }
    return done;
}
