"""The yardstick for the Explorer: a Streamlit page with one slider and as many traces, and no physics."""

import numpy as np
import streamlit as st

TRACES = 21

height = st.sidebar.slider("Height", 0, 200, 100)
x = np.linspace(0, 1, 100)
st.plotly_chart({"data": [{"x": x, "y": np.sin(6 * x) * height + 10 * i} for i in range(TRACES)]})
