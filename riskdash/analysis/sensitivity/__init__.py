"""How a risk depends on the inputs: sweeps, the tornado, design values and Sobol' indices."""
