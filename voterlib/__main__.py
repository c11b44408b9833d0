"""`python -m voterlib` is the `voterlib` command."""

from voterlib.cli import main

raise SystemExit(main())
