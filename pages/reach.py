from bubblegw.ui import frame, reach

frame.show(reach.page)
