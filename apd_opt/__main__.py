"""``python -m apd_opt``."""

from apd_opt.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
