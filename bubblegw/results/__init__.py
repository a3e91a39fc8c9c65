"""A view is all that a link or a command asks for, checked and computed. The pages and the command line share them."""
