"""`python -m webcomm.cli`."""

from .main import main

main()
