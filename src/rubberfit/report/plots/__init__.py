"""One function for each kind of plot. `rubberfit.plots` lists the public ones."""
