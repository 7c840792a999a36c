/* Variable projection on a problem that has nothing to do with rubber. */
#include "support.h"

static rf_status solve(const rf_varpro_problem *problem, int kaufman, rf_varpro_result *result)
{
    rf_varpro_options options;
    rf_varpro_options_init(&options);
    options.kaufman = kaufman;
    result->alpha[0] = 0.2;
    result->alpha[1] = 5;
    const size_t size = rf_varpro_workspace(problem);
    char *memory = poisoned(size + 1);
    const rf_status status = rf_varpro(problem, &options, memory + 1, size, result);
    free(memory);
    return status;
}

static int refuse(void *user_data, const double *alpha, double *columns, double *derivatives)
{
    (void)alpha, (void)columns, (void)derivatives;
    return ++*(int *)user_data;
}

static void tests(void)
{
    double alpha[2], coefficients[3];
    rf_varpro_result result = {.alpha = alpha, .coefficients = coefficients};
    rf_varpro_problem problem = two_decays();
    for (int kaufman = 0; kaufman < 2; kaufman++) {
        CHECK_STATUS(solve(&problem, kaufman, &result), RF_OK);
        CHECK_NEAR(alpha[0], 0.5, 1e-8);
        CHECK_NEAR(alpha[1], 3, 1e-8);
        CHECK_NEAR(coefficients[0], 2, 1e-8);
        CHECK_NEAR(coefficients[1], -1, 1e-8);
        CHECK_NEAR(coefficients[2], 0.25, 1e-8);
        CHECK(result.rank == 3);
    }

    const double upper[2] = {0.4, INFINITY};
    problem.upper = upper;
    CHECK_STATUS(solve(&problem, 0, &result), RF_OK);
    CHECK(alpha[0] == 0.4 && result.rss > 1e-8);

    int calls = 0;
    problem.basis = refuse;
    problem.user_data = &calls;
    CHECK_STATUS(solve(&problem, 0, &result), RF_STOPPED);
    CHECK(calls == 1);
}

int main(void) { return run_with_each_isa(tests); }
