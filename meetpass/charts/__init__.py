"""The charts that kinds share, as Vega-Lite."""
