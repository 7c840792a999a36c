#include "rubberfit.h"

const char *rf_status_message(int status)
{
    static const char *const messages[] = {
        [RF_OK] = "Success.",
        [RF_NOT_CONVERGED] = "The search did not converge. Bound or fix a parameter, or use a "
                             "model with fewer terms.",
        [RF_NOT_FINITE] = "The data hold a NaN or an infinity. Remove that point or correct it.",
        [RF_BAD_STRETCH] = "A stretch is zero or negative. If these are strains, add 1.",
        [RF_TOO_FEW_POINTS] = "There are too few distinct points for the free parameters. Add "
                              "points, fix a parameter, or use a simpler model.",
        [RF_ZERO_STRESS] = "All stresses are zero. Check which column holds the stress.",
        [RF_WRONG_SIGN] = "A stress has the wrong sign for its stretch. If strain was given as "
                          "stretch, add 1; if compression was recorded as positive, negate it.",
        [RF_OUT_OF_RANGE] = "A stretch, stress or standard deviation is too large or too small "
                            "to be a measurement. Check the columns and their units.",
        [RF_LOCKED] = "The material locks before this strain. Reduce the strain, or allow a "
                      "later locking in the bounds and fixed values.",
        [RF_UNDEFINED] = "The model has no finite value on these data. Narrow its bounds, or "
                         "check its formula and its start.",
        [RF_BAD_ARGUMENT] = "A pointer is null, or a size or an option is impossible.",
        [RF_BAD_MODEL] = "The model is unknown or malformed. rf_model_name lists the catalogue.",
        [RF_BAD_PARAMETER] = "A parameter or a bound is outside its term's domain, or more than "
                             "four nonlinear parameters are free.",
        [RF_SMALL_WORKSPACE] = "The workspace is too small. Ask its companion function the size.",
        [RF_BAD_INSTRUCTIONS] = "The instruction set is unknown or not available here. Unset "
                                "RUBBERFIT_ISA, or set it to scalar, baseline, avx2 or avx512.",
        [RF_STOPPED] = "The callback asked to stop.",
        [RF_INVERTED] = "det F is not positive. Cut the step back.",
    };
    const int count = sizeof messages / sizeof *messages;
    return status >= 0 && status < count ? messages[status] : "Unknown status.";
}
