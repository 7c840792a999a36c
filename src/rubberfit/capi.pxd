# The C library for users' Cython modules: `from rubberfit cimport capi`. See docs/embedding.md.

from rubberfit._core.rubberfit cimport *  # no-cython-lint
