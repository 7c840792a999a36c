#include "solver/minimax.h"

#include "solver/numbers.h"

enum { MOST_UNKNOWNS = RF_MAX_TERMS + RF_MAX_NONLINEAR, STALL_PERIOD = 12 };

typedef struct {
    rf_chebyshev_problem problem;
    const double *columns[MOST_UNKNOWNS];
    double lower[MOST_UNKNOWNS], upper[MOST_UNKNOWNS], unknowns[MOST_UNKNOWNS];
} programme;

static void set_up(programme *p, const rf_minimax *m, const rf_optimum *point, bool derivatives)
{
    const int n = m->problem->linear_count, q = derivatives ? m->problem->nonlinear_count : 0;
    const double *filled = m->fill(m->context, point->x, derivatives);
    p->problem = (rf_chebyshev_problem){m->rows,  n + q,   p->columns, filled + n * m->rows,
                                        p->lower, p->upper};
    for (int j = 0; j < n + q; j++)
        p->columns[j] = filled + (j < n ? j : j + 1) * m->rows;
    for (int j = 0; j < n; j++) {
        p->lower[j] = m->problem->linear_lower[j];
        p->upper[j] = m->problem->linear_upper[j];
        p->unknowns[j] = rf_clamp(point->coefficients[j], p->lower[j], p->upper[j]);
    }
}

static bool evaluate(rf_minimax *m, rf_optimum *point)
{
    programme p;
    uint64_t dependent = 0;
    set_up(&p, m, point, false);
    const double largest = rf_solve_chebyshev(&m->chebyshev, &p.problem, p.unknowns, &dependent);
    for (int j = 0; j < m->problem->linear_count; j++)
        point->coefficients[j] = p.unknowns[j];
    point->dependent = (uint32_t)dependent;
    point->value = largest * largest;
    point->noise = 64 * DBL_EPSILON;
    return isfinite(point->value);
}

static void scan(void *context, const rf_optimum *base, int group, double *values)
{
    const rf_lattice *lattice = ((rf_minimax *)context)->lattice;
    for (int index = 0; index < lattice->groups[group].size; index++) {
        rf_optimum point = *base;
        lattice->place(lattice->context, group, index, point.x);
        values[index] = evaluate(context, &point) ? point.value : INFINITY;
    }
}

/* Moves `trial` by the best linearised step within `radius` natural distances, and returns the
 * largest residual that it predicts. The further unknowns are the steps times their coefficients.
 */
static double propose(rf_minimax *m, rf_optimum *trial, double radius, double *length)
{
    const rf_separable *problem = m->problem;
    const int n = problem->linear_count, q = problem->nonlinear_count;
    double natural[RF_MAX_NONLINEAR], c[RF_MAX_NONLINEAR];
    programme p;
    uint64_t dependent;
    set_up(&p, m, trial, true);
    for (int k = 0; k < q; k++) {
        const double x = trial->x[k];
        natural[k] = problem->spread[k] + fabs(x - problem->anchor[k]);
        c[k] = trial->coefficients[problem->derivative_column[k]];
        const double down = c[k] * rf_max(problem->lower[k] - x, -radius * natural[k]);
        const double up = c[k] * rf_min(problem->upper[k] - x, radius * natural[k]);
        p.lower[n + k] = rf_min(down, up);
        p.upper[n + k] = rf_max(down, up);
        p.unknowns[n + k] = 0;
    }
    const double largest = rf_solve_chebyshev(&m->chebyshev, &p.problem, p.unknowns, &dependent);
    *length = 0;
    for (int k = 0; k < q; k++) {
        const double step = c[k] != 0 ? p.unknowns[n + k] / c[k] : 0;
        trial->x[k] = rf_clamp(trial->x[k] + step, problem->lower[k], problem->upper[k]);
        *length = rf_max(*length, fabs(step) / natural[k]);
    }
    return largest;
}

static bool polish(void *context, rf_optimum *point)
{
    rf_minimax *m = context;
    if (!evaluate(m, point)) return false;
    point->converged = true;
    double radius = 0.25, earlier = sqrt(point->value);
    for (int iteration = 1; m->problem->nonlinear_count && radius > 1e-12; iteration++) {
        const double largest = sqrt(point->value);
        if (iteration % STALL_PERIOD == 0) {
            if (earlier - largest <= 1e-6 * largest + 1e-12) break;
            earlier = largest;
        }
        rf_optimum trial = *point;
        double length;
        const double predicted = largest - propose(m, &trial, radius, &length);
        if (!(predicted > 1e-11 * largest + point->noise)) break;
        if (iteration > m->max_iterations) {
            point->converged = false;
            break;
        }
        const double ratio = evaluate(m, &trial) ? (largest - sqrt(trial.value)) / predicted : -1;
        if (ratio > 0) *point = trial;
        if (ratio < 0.25) radius = (ratio > 0 ? 0.5 : 0.25) * length;
        if (ratio > 0.6) radius = rf_clamp(2 * length, radius, 0.9);
    }
    return true;
}

rf_goal rf_minimax_goal(rf_minimax *minimax) { return (rf_goal){scan, polish, minimax}; }
