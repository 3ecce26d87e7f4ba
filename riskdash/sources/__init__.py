"""From faults, areas and their logic trees to the scenario table."""
