"""`python -m flyfast` is the command."""

from flyfast._binary import main

main()
