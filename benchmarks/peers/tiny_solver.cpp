// Gent-Gent in uniaxial tension by Ceres TinySolver: fixed sizes, an analytic Jacobian, and what the
// parameters do not change computed once a curve, or once a batch where the stretches are shared.
#include <ceres/tiny_solver.h>

namespace {

constexpr int POINTS = 24;
using Column = Eigen::Array<double, POINTS, 1>;

// The residuals are C1 a / (1 - j / Jm) + C2 b - 1.
struct GentGent {
    using Scalar = double;
    enum { NUM_RESIDUALS = POINTS, NUM_PARAMETERS = 3 };
    Column j, factor, second, a, b;

    void set_stretch(const Column &stretch)
    {
        const Column inverse = stretch.inverse();
        j = stretch.square() + 2 * inverse - 3;
        factor = stretch - inverse.square();
        second = 3 * inverse / (2 * stretch + inverse.square());
    }

    void set_stress(const Column &stress)
    {
        a = factor / stress;
        b = a * second;
    }

    bool operator()(const double *p, double *residuals, double *jacobian) const
    {
        const Column slack = (p[2] - j).inverse(), quotient = a * slack;
        Column::Map(residuals) = p[0] * p[2] * quotient + p[1] * b - 1;
        if (jacobian) {
            Column::Map(jacobian) = p[2] * quotient;
            Column::Map(jacobian + POINTS) = b;
            Column::Map(jacobian + 2 * POINTS) = -p[0] * quotient * slack * j;
        }
        return true;
    }
};

} // namespace

// `parameters` holds each curve's start, and receives its optimum.
extern "C" void fit_gent_gent(size_t count, const double *stretch, bool shared,
                              const double *stress, double *parameters, double *rss)
{
    ceres::TinySolver<GentGent> solver;
    GentGent problem;
    for (size_t i = 0; i < count; i++) {
        if (!shared || !i) problem.set_stretch(Column::Map(stretch + i * POINTS));
        problem.set_stress(Column::Map(stress + i * POINTS));
        Eigen::Vector3d p(parameters + 3 * i);
        rss[i] = 2 * solver.Solve(problem, &p).final_cost;
        Eigen::Vector3d::Map(parameters + 3 * i) = p;
    }
}
