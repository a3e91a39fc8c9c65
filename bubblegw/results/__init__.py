"""Results: all that a link or a command asks for, checked and computed. The pages and the commands share them."""
