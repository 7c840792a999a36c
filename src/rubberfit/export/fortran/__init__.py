"""Generated user routines: fixed Fortran templates around a material's own derivatives."""
