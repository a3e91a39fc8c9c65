from bubblegw.ui import frame, paper

frame.show(paper.page)
