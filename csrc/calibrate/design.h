/* The vector part of rf_design. */
#ifndef RF_CALIBRATE_DESIGN_H
#define RF_CALIBRATE_DESIGN_H

#include "simd/isa.h"
#include "terms/model.h"

typedef void rf_design_kernel(const rf_material *material, const rf_curve *curve, double *design);
RF_DECLARE_PER_ISA(rf_design_kernel, rf_design_rows);

#endif
