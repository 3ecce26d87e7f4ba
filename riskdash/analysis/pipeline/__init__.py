"""From a study to the samples of its hazard: the run, its cached stages, and the choice of solver."""
