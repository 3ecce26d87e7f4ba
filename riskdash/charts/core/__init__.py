"""The model of a chart, its conversion and export, and the charts that several tabs share."""
