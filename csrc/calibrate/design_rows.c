#include "calibrate/design.h"
#include "kinematics/columns.h"

enum { BLOCK = 32 / RF_LANES };

/* Derivatives are by the search variables. */
void RF_PER_ISA(rf_design_rows)(const rf_material *material, const rf_curve *curve, double *design)
{
    const size_t count = curve->count;
    for (size_t first = 0; first < count; first += BLOCK * RF_LANES) {
        const size_t rows = count - first < BLOCK * RF_LANES ? count - first : BLOCK * RF_LANES;
        const size_t vectors = (rows + RF_LANES - 1) / RF_LANES;
        rf_state states[BLOCK];
        for (size_t v = 0; v < vectors; v++) {
            const size_t i = first + v * RF_LANES;
            const vreal l = v_load(curve->stretch + i, count - i, rf_rest(curve->mode));
            const vreal m =
                curve->mode == RF_BIAXIAL ? v_load(curve->transverse + i, count - i, 1) : l;
            rf_set_state(&states[v], curve->mode, l, m, material->needs);
        }
        for (int t = 0; t < material->model->term_count; t++) {
            const rf_term *term = &material->model->terms[t];
            vreal x[RF_MAX_NONLINEAR], column[BLOCK], slopes[RF_MAX_NONLINEAR][BLOCK];
            vreal *derivatives[RF_MAX_NONLINEAR];
            for (int k = 0; k < RF_MAX_NONLINEAR; k++) {
                x[k] = v_all(material->x[t][k]);
                derivatives[k] = slopes[k];
            }
            rf_term_column(term, x, states, vectors, column, derivatives);
            memcpy(design + term->coefficient * count + first, column, rows * sizeof(double));
            for (int k = 0; k < rf_traits(term)->shape_count; k++)
                memcpy(design + term->shape[k] * count + first, slopes[k], rows * sizeof(double));
        }
    }
}
