/* Nothing allocates, not even through the C library, as qsort would. This program replaces malloc
 * and its kin for the whole process, so it cannot run under a sanitizer. */
#include "support.h"

static _Alignas(16) char arena[1 << 25];
static size_t used;
static volatile int allocations;

/* Never reuses memory, so a block starts as zeros. */
void *malloc(size_t bytes)
{
    allocations++;
    if (bytes > sizeof arena - used) return NULL;
    void *block = arena + used;
    used += (bytes + 15) / 16 * 16;
    return block;
}

void *calloc(size_t count, size_t size) { return malloc(count * size); }
void free(void *block) { (void)block; }

void *realloc(void *old, size_t bytes)
{
    void *block = malloc(bytes);
    return block && old ? memmove(block, old, bytes) : block;
}

#define ALLOCATES_NOTHING(call)                                                                    \
    do {                                                                                           \
        const int before = allocations;                                                            \
        const rf_status status = call;                                                             \
        CHECK(allocations == before);                                                              \
        CHECK_STATUS(status, RF_OK);                                                               \
    } while (0)

static char workspace[1 << 23];
static double out[81 * TRELOAR_POINTS];

static void test_model(const char *name, int objective)
{
    rf_model model;
    name_case(name);
    ALLOCATES_NOTHING(rf_model_from_name(&model, name));
    const rf_curve curve = treloar();
    const rf_fit_problem problem = {&model, &curve, 1};
    rf_fit_options options;
    rf_fit_options_init(&options);
    options.objective = objective;
    rf_fit_result fit;
    ALLOCATES_NOTHING(rf_fit(&problem, &options, workspace, sizeof workspace, &fit));

    const rf_batch_test test = noisy_treloar(9);
    const rf_batch_problem batch = {&model, &test, 1, 9};
    const rf_batch_result rows = new_batch_result(&batch);
    ALLOCATES_NOTHING(rf_fit_batch(&batch, &options, workspace, sizeof workspace, &rows));
    ALLOCATES_NOTHING(
        rf_profile(&problem, &options, 0, 1, fit.parameters, workspace, sizeof workspace, &rows));

    const double f[9] = {1, 0.5, 0, 0, 1, 0, 0, 0, 1};
    const rf_point_problem point = {&model, fit.parameters, 0, 1, f, 0, 0};
    ALLOCATES_NOTHING(rf_material_point(&point, &(rf_point_result){.tangent = out}));
    ALLOCATES_NOTHING(rf_design(&model, fit.parameters, &curve, out));
    ALLOCATES_NOTHING(rf_principal_response(&model, fit.parameters, 1, f, f, out));
}

static void tests(void)
{
    /* The count does see the C library's own allocations: fopen makes one. */
    const int at_first = allocations;
    treloar();
    CHECK(allocations > at_first);

    const char *const kinds[] = {"yeoh", "gent-gent", "ogden-2", "extended-tube"};
    for (int k = 0; k < 4; k++)
        for (int objective = RF_RELATIVE; objective <= RF_MINIMAX; objective++)
            test_model(kinds[k], objective);

    const rf_varpro_problem problem = two_decays();
    rf_varpro_result result = {.alpha = (double[]){0.2, 5}, .coefficients = out};
    ALLOCATES_NOTHING(rf_varpro(&problem, NULL, workspace, sizeof workspace, &result));
}

int main(void) { return run_with_each_isa(tests); }
