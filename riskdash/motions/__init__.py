"""From a scenario to ground-motion records and their measures."""
