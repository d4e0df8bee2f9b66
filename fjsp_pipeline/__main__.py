"""`python -m fjsp_pipeline` is the `fjsp` command."""

from fjsp_pipeline.cli import main

if __name__ == "__main__":
    main()
