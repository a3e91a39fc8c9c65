"""The dashboard: `streamlit run app.py`."""

from bubblegw.ui import frame

frame.navigate()
