"""One module per command, named for it, each with a function `command` or a Typer `group`.

Every module here is imported to print `--help`, so each imports the product inside its command.
A command is offered once it is listed in `BY_JOB`, whose order is that of `--help`.
"""

BY_JOB = {
    "Test a unit": ("conform", "doctor", "unit", "dbc", "firmware"),
    "Verify and run a line": ("demo", "routes", "verify", "run", "campaign", "train"),
    "Design the signalling": ("codes", "design", "evaluate", "headway", "sweep", "systems"),
    "Running theory": ("curve", "performance", "running-times", "capacity"),
    "Timetables and delays": ("timetable", "headway-diagram", "delay"),
    "Stored runs": ("runs", "report", "compare", "replay", "serve"),
    "Files": ("import", "template", "schema"),
}
