/* Seeded, synthetic and often absurd data and bounds. Any status will do, but a success must be
 * finite, inside the bounds, and a valid material. */
#include "support.h"

enum { MOST_POINTS = 40, MOST_CURVES = 3, SPECIMENS = 3, TRIALS = 150 };

static int below(int end) { return (int)uniform(0, end); }

static double odd_value(void)
{
    static const double values[] = {0, 1, -1, 1e-310, 1e-99, 1e-8, 1e8, 1e99, 1e308, INFINITY, NAN};
    return values[below(sizeof values / sizeof *values)];
}

static rf_model random_model(void)
{
    int names = 0;
    while (rf_model_name(names))
        names++;
    rf_model model = named_model(rf_model_name(below(names)));
    double typical[RF_MAX_PARAMETERS];
    example_parameters(&model, typical);
    for (int p = 0; p < model.parameter_count; p++) {
        rf_parameter *bounds = &model.parameters[p];
        const int choice = below(30);
        if (choice < 2) bounds->lower = bounds->upper = typical[p];
        if (choice == 2) bounds->lower = typical[p];
        if (choice == 3) bounds->upper = typical[p];
        if (choice == 4) bounds->lower = bounds->upper = odd_value();
        if (choice == 5) bounds->upper = odd_value();
    }
    return model;
}

/* `values` is for its stretches, stresses, transverse stretches and deviations. */
static rf_curve random_curve(double values[4][MOST_POINTS], double unit)
{
    const int mode = below(5), count = below(MOST_POINTS + 1);
    const double reach = below(4) ? uniform(-1, 2) : uniform(-1, 1) * pow(10, uniform(-12, 1.3));
    const double stiffening = uniform(-1, 6), noise = below(2) * uniform(0, 0.9);
    for (int i = 0; i < count; i++) {
        const double strain = reach * (below(10) ? i : below(3)) / count;
        values[0][i] = mode == RF_SIMPLE_SHEAR ? strain : exp(strain);
        values[1][i] =
            unit * strain * exp(stiffening * fabs(strain)) * (1 + uniform(-noise, noise));
        values[2][i] = exp(strain * uniform(0, 1));
        values[3][i] = unit * uniform(0.01, 1);
    }
    if (count && !below(6)) values[below(4)][below(count)] = odd_value();
    return (rf_curve){mode,
                      count,
                      values[0],
                      values[1],
                      values[2],
                      below(5) ? NULL : values[3],
                      below(8) ? 1 : odd_value()};
}

static void check_success(const rf_model *model, const double *parameters, double rss,
                          double max_error)
{
    CHECK(isfinite(rss) && rss >= 0 && isfinite(max_error));
    for (int p = 0; p < model->parameter_count; p++)
        CHECK(parameters[p] >= model->parameters[p].lower &&
              parameters[p] <= model->parameters[p].upper);
    CHECK_STATUS(rf_design(model, parameters, &(rf_curve){0}, NULL), RF_OK);
}

static void check_rows(const rf_model *model, const rf_batch_result *rows, size_t i)
{
    if (rows->status[i])
        CHECK(isnan(rows->rss[i]));
    else
        check_success(model, rows->parameters + i * model->parameter_count, rows->rss[i],
                      rows->max_error[i]);
}

/* Returns whether the single fit succeeded. */
static bool try_one(void)
{
    static double values[MOST_CURVES][4][MOST_POINTS];
    rf_model model = random_model();
    const double unit = below(3) ? 1 : pow(10, uniform(-90, 90));
    const size_t count = 1 + below(MOST_CURVES);
    rf_curve curves[MOST_CURVES];
    rf_batch_test tests[MOST_CURVES];
    for (size_t k = 0; k < count; k++) {
        const rf_curve c = curves[k] = random_curve(values[k], unit);
        tests[k] = (rf_batch_test){c.mode,
                                   c.count,
                                   {c.stretch, 0, 1},
                                   {c.stress, 0, 1},
                                   {c.transverse, 0, 1},
                                   {c.deviation, 0, 1},
                                   c.weight,
                                   NULL};
    }
    rf_fit_options options;
    rf_fit_options_init(&options);
    options.objective = below(3);
    options.space = below(3);

    const rf_fit_problem problem = {&model, curves, count};
    size_t size = rf_fit_workspace(&problem, &options);
    if (!size) return false;
    void *workspace = poisoned(size);
    rf_fit_result fit;
    const rf_status status = rf_fit(&problem, &options, workspace, size, &fit);
    CHECK(status != RF_SMALL_WORKSPACE);
    if (!status) check_success(&model, fit.parameters, fit.rss, fit.max_error);

    const rf_batch_problem batch = {&model, tests, count, SPECIMENS};
    const rf_batch_result rows = new_batch_result(&batch);
    const int profiled = below(model.parameter_count);
    const double value = below(2) ? odd_value() : fit.parameters[below(model.parameter_count)];
    const rf_status ran =
        rf_profile(&problem, &options, profiled, 1, &value, workspace, size, &rows);
    CHECK(ran != RF_SMALL_WORKSPACE);
    rf_model fixed = model;
    fixed.parameters[profiled].lower = fixed.parameters[profiled].upper = value;
    if (!ran) check_rows(&fixed, &rows, 0);
    free(workspace);

    workspace = poisoned(size = rf_batch_workspace(&batch, &options));
    CHECK_STATUS(rf_fit_batch(&batch, &options, workspace, size, &rows), RF_OK);
    for (size_t i = 0; i < SPECIMENS; i++)
        check_rows(&model, &rows, i);
    free(workspace);
    free_batch_result(&rows);
    return !status;
}

static void tests(void)
{
    int successes = 0;
    for (int trial = 0; trial < TRIALS; trial++)
        successes += try_one();
    CHECK(successes > TRIALS / 3 && successes < TRIALS);
}

int main(void) { return run_with_each_isa(tests); }
