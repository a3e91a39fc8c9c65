"""The content of each plot, as plain data. The pages draw a chart with Plotly, and exports with matplotlib."""
