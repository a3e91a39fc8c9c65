"""What each plot shows, apart from how it is drawn: the pages draw a chart with Plotly, exports with matplotlib."""
