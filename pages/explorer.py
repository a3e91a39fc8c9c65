from bubblegw.ui import explorer, frame

frame.show(explorer.page)
