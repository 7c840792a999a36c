/* Threads share a model and its data, and each writes its own part of the outputs. */
#include <pthread.h>

#include "support.h"

enum { THREADS = 4, EACH = 13, COUNT = THREADS * EACH };

typedef struct {
    rf_batch_problem problem;
    rf_batch_test test;
    rf_batch_result result;
    rf_point_problem points;
    rf_point_result response;
    rf_status status;
} job;

static void *work(void *argument)
{
    job *j = argument;
    j->problem.tests = &j->test;
    const size_t size = rf_batch_workspace(&j->problem, NULL);
    void *workspace = poisoned(size);
    j->status = rf_fit_batch(&j->problem, NULL, workspace, size, &j->result);
    if (!j->status) j->status = rf_material_point(&j->points, &j->response);
    free(workspace);
    return NULL;
}

static job share_of(job j, size_t first)
{
    j.problem.specimen_count = j.points.count = EACH;
    j.test.stress.data += first * TRELOAR_POINTS;
    j.result.parameters += first * j.problem.model->parameter_count;
    j.result.rss += first;
    j.result.max_error += first;
    j.result.status += first;
    j.points.deformation += first;
    j.response.tangent += first;
    return j;
}

static void test_threads_give_the_same_bits(const char *name)
{
    const rf_model model = named_model(name);
    static double parameters[RF_MAX_PARAMETERS], f[9 * COUNT], tangents[2][81 * COUNT];
    example_parameters(&model, parameters);
    for (int i = 0; i < 9 * COUNT; i++)
        f[i] = (i / COUNT % 4 == 0) + uniform(-0.3, 0.3);
    job alone = {.problem = {&model, NULL, 1, COUNT},
                 .test = noisy_treloar(COUNT),
                 .points = {&model, parameters, 0, COUNT, f, 0, COUNT},
                 .response = {.tangent = tangents[0]}};
    job shared = alone, jobs[THREADS];
    alone.result = new_batch_result(&alone.problem);
    shared.result = new_batch_result(&alone.problem);
    shared.response.tangent = tangents[1];

    /* The threads go first, so that they would meet in any set-up on first use. */
    pthread_t threads[THREADS];
    for (size_t t = 0; t < THREADS; t++) {
        jobs[t] = share_of(shared, t * EACH);
        if (pthread_create(&threads[t], NULL, work, &jobs[t])) abort();
    }
    for (size_t t = 0; t < THREADS; t++) {
        pthread_join(threads[t], NULL);
        CHECK_STATUS(jobs[t].status, RF_OK);
    }
    work(&alone);

    for (int i = 0; i < COUNT; i++)
        CHECK_STATUS(shared.result.status[i], RF_OK);
    CHECK(!memcmp(alone.result.parameters, shared.result.parameters,
                  COUNT * model.parameter_count * sizeof(double)));
    CHECK(!memcmp(tangents[0], tangents[1], sizeof tangents[0]));
    free_batch_result(&alone.result);
    free_batch_result(&shared.result);
    free((void *)alone.test.stress.data);
}

static void tests(void)
{
    test_threads_give_the_same_bits("gent-gent");
    test_threads_give_the_same_bits("yeoh");
    test_threads_give_the_same_bits("ogden-2");
}

int main(void) { return run_with_each_isa(tests); }
