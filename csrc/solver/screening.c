#include "solver/screening.h"

#include "solver/numbers.h"
#include "solver/pool.h"

/* Dot products square the conditioning: a pivot below this share of its start is rounding. */
#define GRAM_TOLERANCE 1e-12
/* Keeps the product of two squares finite. */
#define LARGEST_SQUARE 1e150

/* The candidates, after the first groups' columns have been eliminated from them and from y. */
typedef struct {
    double *square; /* what is left of each one's squared length */
    double *pull;   /* and of its dot product with y */
    double *row;    /* the row of the Cholesky factor that eliminates this level's column */
    double y_square, y_part;
} level;

typedef struct {
    rf_screen *screen;
    const rf_separable *problem;
    const rf_lattice *lattice;
    const rf_candidates *candidates;
    int constant_count, total;
    bool bounded;
    int offset[RF_MAX_NONLINEAR]; /* of each group's first candidate; twins share theirs */
    int chosen[RF_MAX_NONLINEAR];
    level levels[RF_MAX_NONLINEAR];
    rf_pool pool;
} screening;

static int count_candidates(const rf_lattice *lattice, int *offset)
{
    int total = 0;
    for (int g = 0; g < lattice->group_count; g++) {
        offset[g] = lattice->groups[g].twin ? total - lattice->groups[g].size : total;
        total = offset[g] + lattice->groups[g].size;
    }
    return total;
}

void rf_screen_layout(rf_screen *screen, rf_arena *arena, const rf_separable *problem,
                      const rf_lattice *lattice, size_t rows)
{
    int offset[RF_MAX_NONLINEAR];
    const size_t total = count_candidates(lattice, offset);
    const int n = problem->linear_count;
    const bool several = lattice->group_count > 1;
    rf_triangle_layout(&screen->triangle, arena, n + 1, n);
    screen->columns = rf_take_doubles(arena, rows, 1 + (several ? total : 1));
    screen->parts = rf_take_doubles(arena, 1 + total, n - lattice->group_count);
    screen->gram = rf_take_doubles(arena, several ? total : 0, total);
    screen->levels = rf_take_doubles(arena, 3 * lattice->group_count, total);
    screen->least_pivot = rf_take_doubles(arena, total, 1);
    screen->values = rf_take_doubles(arena, total, 1);
}

/* An undefined candidate gets a least pivot of infinity. */
static void measure_candidates(screening *s)
{
    const rf_candidates *c = s->candidates;
    const rf_lattice *lattice = s->lattice;
    rf_screen *screen = s->screen;
    const int constants = s->constant_count, size = rf_triangle_size(s->problem);
    const bool several = lattice->group_count > 1;
    level *first = &s->levels[0];

    double *y = screen->columns;
    for (size_t i = 0; i < c->rows; i++)
        y[i] = c->y[i];
    c->kernels->project(c->constants, c->rows, constants, c->triangle, size, y, screen->parts);
    c->kernels->dots(y, y, c->rows, 1, &first->y_square);

    for (int g = 0; g < lattice->group_count; g++) {
        for (int index = 0; index < lattice->groups[g].size && !lattice->groups[g].twin; index++) {
            const int k = s->offset[g] + index;
            double x[RF_MAX_NONLINEAR], *column = y + c->rows * (1 + (several ? k : 0));
            double *parts = screen->parts + (1 + k) * constants, products[2];
            lattice->place(lattice->context, g, index, x);
            c->fill(c->context, g, x, column);
            c->kernels->project(c->constants, c->rows, constants, c->triangle, size, column, parts);
            if (several) {
                double *row = screen->gram + k * s->total;
                c->kernels->dots(column, y, c->rows, 1, products);
                c->kernels->dots(column, y + c->rows, c->rows, k + 1, row);
                for (int j = 0; j < k; j++)
                    screen->gram[j * s->total + k] = row[j];
                products[1] = row[k];
            } else {
                c->kernels->dots(column, y, c->rows, 2, products);
            }
            double whole = products[1];
            for (int i = 0; i < constants; i++)
                whole += rf_square(parts[i]);
            first->pull[k] = products[0];
            first->square[k] = products[1];
            screen->least_pivot[k] = whole < LARGEST_SQUARE
                                         ? rf_max(GRAM_TOLERANCE * products[1],
                                                  rf_square(s->problem->rank_tolerance) * whole)
                                         : INFINITY;
        }
    }
}

/* The residual of the chosen columns under the coefficients' bounds. */
static double bounded_value(screening *s, double unbounded, unsigned *idle)
{
    rf_triangle *triangle = &s->screen->triangle;
    const int constants = s->constant_count, groups = s->lattice->group_count;
    const int n = constants + groups, size = n + 1, given_size = rf_triangle_size(s->problem);
    double *t = triangle->t;
    for (int i = 0; i < constants; i++) {
        for (int j = i; j < constants; j++)
            t[i * size + j] = s->candidates->triangle[i * given_size + j];
        for (int g = 0; g < groups; g++)
            t[i * size + constants + g] = s->screen->parts[(1 + s->chosen[g]) * constants + i];
        t[i * size + n] = s->screen->parts[i];
    }
    for (int g = 0; g < groups; g++) {
        const level *at = &s->levels[g];
        double *row = t + (constants + g) * size + constants;
        for (int h = g; h < groups; h++)
            row[h] = at->row[s->chosen[h]];
        row[groups] = at->y_part;
    }
    t[n * size + n] = sqrt(unbounded);

    double c[RF_MAX_TERMS];
    const rf_separable *p = s->problem;
    const double value =
        rf_solve_triangle(triangle, size, p->linear_lower, p->linear_upper, p->rank_tolerance, c);
    for (int g = 0; g < groups; g++)
        *idle |= (unsigned)(c[constants + g] == 0) << g;
    return value;
}

/* The residual with candidate k as the last column, or infinity if it cannot be below `limit`. */
static inline double last_value(screening *s, int k, double limit, unsigned *idle)
{
    const int g = s->lattice->group_count - 1;
    level *at = &s->levels[g];
    const double square = at->square[k], pull = at->pull[k], least = s->screen->least_pivot[k];
    const bool independent = square > least;
    if (independent ? pull * pull < (at->y_square - limit) * square : least == INFINITY)
        return INFINITY;

    const double c = independent ? pull / square : 0;
    const double unbounded = rf_max(at->y_square - c * pull, 0);
    s->chosen[g] = k;
    *idle = 0;
    if (!s->bounded) return unbounded;

    /* The last coefficient's own bound raises the lower limit at no cost. */
    const int j = s->constant_count + g;
    const double excess = c - rf_clamp(c, s->problem->linear_lower[j], s->problem->linear_upper[j]);
    if (!(unbounded + excess * excess * square < limit)) return INFINITY;
    at->row[k] = independent ? sqrt(square) : 0;
    at->y_part = c * at->row[k];
    return bounded_value(s, unbounded, idle);
}

/* Eliminates candidate k, as group g's column, from those that follow it. */
static void eliminate(screening *s, int g, int k)
{
    level *at = &s->levels[g], *next = at + 1;
    const double inverse = at->square[k] > s->screen->least_pivot[k] ? 1 / sqrt(at->square[k]) : 0;
    const double *gram = s->screen->gram + k * s->total;
    const int first = s->lattice->groups[g + 1].twin ? k + 1 : s->offset[g + 1];
    const double y_part = at->y_part = at->pull[k] * inverse;
    at->row[k] = at->square[k] * inverse;
    next->y_square = at->y_square - y_part * y_part;
    for (int j = first; j < s->total; j++) {
        double entry = gram[j];
        for (int h = 0; h < g; h++)
            entry -= s->levels[h].row[k] * s->levels[h].row[j];
        at->row[j] = entry *= inverse;
        next->square[j] = at->square[j] - entry * entry;
        next->pull[j] = at->pull[j] - entry * y_part;
    }
    s->chosen[g] = k;
}

static void combine(screening *s, int g)
{
    const rf_lattice *lattice = s->lattice;
    const int first = g > 0 && lattice->groups[g].twin ? s->chosen[g - 1] + 1 : s->offset[g];
    for (int k = first; k < s->offset[g] + lattice->groups[g].size; k++) {
        if (g + 1 < lattice->group_count && g + 1 < RF_MAX_NONLINEAR) {
            if (s->screen->least_pivot[k] == INFINITY) continue;
            eliminate(s, g, k);
            combine(s, g + 1);
            continue;
        }
        unsigned idle;
        const double value = last_value(s, k, s->pool.threshold, &idle);
        if (!(value < s->pool.threshold)) continue;
        int index[RF_MAX_NONLINEAR];
        for (int h = 0; h <= g; h++)
            index[h] = s->chosen[h] - s->offset[h];
        rf_offer(&s->pool, lattice, index, idle, value);
    }
}

static int starts_of_one_group(screening *s, rf_start *starts)
{
    const rf_lattice *lattice = s->lattice;
    for (int k = 0; k < s->total; k++) {
        unsigned idle;
        s->screen->values[k] = last_value(s, k, INFINITY, &idle);
    }
    rf_dip dips[RF_MOST_STARTS];
    const int count = rf_find_dips(lattice, 0, s->screen->values, dips, 6 * lattice->axis_count);
    for (int i = 0; i < count; i++) {
        lattice->place(lattice->context, 0, dips[i].index, starts[i].x);
        starts[i].hope = dips[i].hope;
    }
    return count;
}

static int starts_of_several_groups(screening *s, rf_start *starts)
{
    const rf_lattice *lattice = s->lattice;
    s->pool.count = 0;
    s->pool.capacity = 4 * lattice->axis_count;
    s->pool.threshold = INFINITY;
    combine(s, 0);
    for (int i = 0; i < s->pool.count; i++) {
        for (int g = 0; g < lattice->group_count; g++)
            lattice->place(lattice->context, g, s->pool.entries[i].index[g], starts[i].x);
        starts[i].hope = 0;
    }
    return s->pool.count;
}

int rf_screen_lattice(rf_screen *screen, const rf_separable *problem, const rf_lattice *lattice,
                      const rf_candidates *candidates, rf_start *starts)
{
    screening s;
    s.screen = screen;
    s.problem = problem;
    s.lattice = lattice;
    s.candidates = candidates;
    s.constant_count = problem->linear_count - lattice->group_count;
    s.total = count_candidates(lattice, s.offset);
    s.bounded = false;
    for (int j = 0; j < problem->linear_count; j++)
        s.bounded |= problem->linear_lower[j] > -INFINITY || problem->linear_upper[j] < INFINITY;
    /* What is left of a dependent constant column is rounding, which must not be fitted with. */
    for (int j = 0, size = rf_triangle_size(problem); j < s.constant_count; j++)
        s.bounded |= candidates->triangle[j * size + j] <=
                     problem->rank_tolerance * fabs(candidates->triangle[j]);
    for (int g = 0; g < lattice->group_count; g++) {
        double *arrays = screen->levels + 3 * g * s.total;
        s.levels[g] = (level){arrays, arrays + s.total, arrays + 2 * s.total};
    }
    measure_candidates(&s);
    return (lattice->group_count == 1 ? starts_of_one_group : starts_of_several_groups)(&s, starts);
}
