/* Fits, profiles and batches, in workspaces of exactly the size that the library asks for. */
#include "support.h"

static rf_status fit(const rf_model *model, const rf_curve *curves, size_t count, int objective,
                     rf_fit_result *result)
{
    const rf_fit_problem problem = {model, curves, count};
    rf_fit_options options;
    rf_fit_options_init(&options);
    options.objective = objective;
    const size_t size = rf_fit_workspace(&problem, &options);
    char *memory = poisoned(size + 1); /* an odd address is as good as any */
    const rf_status status = rf_fit(&problem, &options, memory + 1, size, result);
    free(memory);
    return status;
}

/* SciPy's least_squares and a linear program give these figures. */
static void test_treloar(void)
{
    const rf_model model = named_model("gent-gent");
    const rf_curve curve = treloar();
    rf_fit_result result;
    CHECK_STATUS(fit(&model, &curve, 1, RF_RELATIVE, &result), RF_OK);
    CHECK_NEAR(result.parameters[0], 2.440139, 1e-6);
    CHECK_NEAR(result.parameters[1], 1.951054, 1e-6);
    CHECK_NEAR(result.parameters[2], 78.33241, 1e-5);
    CHECK_NEAR(result.rss, 0.00599023, 1e-8);
    CHECK_NEAR(result.max_error, 0.03383, 1e-5);
    CHECK(result.points == TRELOAR_POINTS);

    CHECK_STATUS(fit(&model, &curve, 1, RF_MINIMAX, &result), RF_OK);
    CHECK_NEAR(result.parameters[2], 77.9989, 1e-4);
    CHECK_NEAR(result.max_error, 0.02643, 1e-5);
}

/* Synthetic stresses in three modes, from the material point, with no noise. */
static void test_exact_data_are_matched(const char *name, size_t count, int objective)
{
    const rf_model model = named_model(name);
    double parameters[RF_MAX_PARAMETERS];
    example_parameters(&model, parameters);
    rf_curve curves[3];
    for (int mode = RF_UNIAXIAL; mode <= RF_PURE_SHEAR; mode++) {
        double *stretch = poisoned(count * sizeof(double)),
               *stress = poisoned(count * sizeof(double));
        for (size_t i = 0; i < count; i++) {
            const double l = stretch[i] = 1.1 + 2.4 * (double)i / (double)count;
            const double m = mode == RF_UNIAXIAL ? 1 / sqrt(l) : mode == RF_EQUIBIAXIAL ? l : 1;
            double f[9] = {[0] = l, [4] = m, [8] = 1 / (l * m)}, cauchy[9];
            const rf_point_problem point = {
                .model = &model, .parameters = parameters, .count = 1, .deformation = f};
            CHECK_STATUS(rf_material_point(&point, &(rf_point_result){.cauchy = cauchy}), RF_OK);
            stress[i] = (cauchy[0] - cauchy[8]) / l;
        }
        curves[mode] =
            (rf_curve){.mode = mode, .count = count, .stretch = stretch, .stress = stress};
    }
    rf_fit_result result;
    CHECK_STATUS(fit(&model, curves, 3, objective, &result), RF_OK);
    CHECK_NEAR(result.max_error, 0, 1e-6);
    for (int c = 0; c < 3; c++) {
        free((void *)curves[c].stretch);
        free((void *)curves[c].stress);
    }
}

static void test_profile(void)
{
    const rf_model model = named_model("gent-gent");
    const rf_curve curve = treloar();
    const rf_fit_problem problem = {&model, &curve, 1};
    const double limits[4] = {10, 70, 78.33241, 90};
    double parameters[4 * 3], rss[4], max_error[4];
    int status[4];
    const size_t size = rf_fit_workspace(&problem, NULL);
    void *workspace = poisoned(size);
    CHECK_STATUS(rf_profile(&problem, NULL, 2, 4, limits, workspace, size,
                            &(rf_batch_result){parameters, rss, max_error, status}),
                 RF_OK);
    CHECK_STATUS(status[0], RF_LOCKED);
    CHECK(isnan(rss[0]) && !status[1] && !status[2] && !status[3]);
    CHECK_NEAR(rss[2], 0.00599023, 1e-8);
    CHECK(rss[1] > rss[2] && rss[3] > rss[2]);
    free(workspace);
}

/* One specimen has a NaN and one has too few points. The rest are as rf_fit finds them. */
static void test_batch(const char *name)
{
    enum { COUNT = 11, BROKEN = 3, SHORT = 6 };
    const rf_model model = named_model(name);
    rf_batch_test test = noisy_treloar(COUNT);
    double *stress = (double *)test.stress.data;
    size_t lengths[COUNT];
    for (size_t i = 0; i < COUNT; i++)
        lengths[i] = i == SHORT ? 1 : TRELOAR_POINTS - i % 3;
    test.lengths = lengths;
    stress[BROKEN * TRELOAR_POINTS + 5] = NAN;

    const rf_batch_problem problem = {&model, &test, 1, COUNT};
    const rf_batch_result batch = new_batch_result(&problem);
    const size_t size = rf_batch_workspace(&problem, NULL);
    char *memory = poisoned(size + 1);
    CHECK_STATUS(rf_fit_batch(&problem, NULL, memory + 1, size, &batch), RF_OK);
    for (size_t i = 0; i < COUNT; i++) {
        CHECK_STATUS(batch.status[i], i == BROKEN  ? RF_NOT_FINITE
                                      : i == SHORT ? RF_TOO_FEW_POINTS
                                                   : RF_OK);
        if (i == BROKEN || i == SHORT) {
            CHECK(isnan(batch.rss[i]) && isnan(batch.parameters[i * model.parameter_count]));
            continue;
        }
        const rf_curve curve = {.count = lengths[i],
                                .stretch = test.stretch.data,
                                .stress = stress + i * TRELOAR_POINTS};
        rf_fit_result single;
        CHECK_STATUS(fit(&model, &curve, 1, RF_RELATIVE, &single), RF_OK);
        CHECK_NEAR(batch.rss[i] / single.rss, 1, 1e-8);
    }
    free(memory);
    free(stress);
    free_batch_result(&batch);
}

static void tests(void)
{
    test_treloar();
    test_profile();
    for (int m = 0; rf_model_name(m); m++)
        test_exact_data_are_matched(rf_model_name(m), 21, RF_RELATIVE);
    const char *const kinds[] = {"yeoh", "gent-gent", "carroll-hardening", "ogden-2",
                                 "extended-tube"};
    for (int k = 0; k < 5; k++) {
        test_exact_data_are_matched(kinds[k], 333, RF_RELATIVE);
        test_exact_data_are_matched(kinds[k], 21, RF_MINIMAX);
        test_batch(kinds[k]);
    }
}

int main(void) { return run_with_each_isa(tests); }
