/* The range of a nonlinear parameter on given data, for the Python package's own scans. */
#ifndef RF_CALIBRATE_SCAN_H
#define RF_CALIBRATE_SCAN_H

#include "rubberfit.h"

/* Turns each of `values` from a position along the global search's grid, 0 to 1, into a value of
 * that parameter. RF_BAD_PARAMETER unless the parameter is nonlinear and free. */
rf_status rf_scan_values(const rf_fit_problem *problem, const rf_fit_options *options,
                         int parameter, size_t count, double *values);

#endif
