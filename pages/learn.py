from bubblegw.ui import frame, learn

frame.show(learn.page)
