from .rubberfit cimport rf_model


cdef class CompiledModel:
    cdef rf_model c
    cdef list formulas


# Raises RubberfitError with the status's message, unless it is RF_OK.
cdef int check(int status) except -1
