"""One module per command, named as the command, with a function `command`. They import heavy things late."""
