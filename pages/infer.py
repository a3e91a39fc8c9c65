from bubblegw.ui import frame, infer

frame.show(infer.page)
