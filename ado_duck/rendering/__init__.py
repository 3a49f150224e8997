"""Pictures, plots and GeoJSON."""
