"""One module per command, named for it, each with a function `command` or a Typer `group`.

Every module here is imported to print `--help`, so each imports the product inside its command.
"""
