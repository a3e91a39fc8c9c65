"""The `bubblegw` command. Results go to standard output; progress and warnings go to standard error."""

import logging
import os
import sys
from collections.abc import Sequence

from bubblegw.base.warn import without_warnings
from bubblegw.cli.arguments import parse
from bubblegw.cli.commands import COMMANDS
from bubblegw.cli.encoding import legible
from bubblegw.cli.output import tell
from bubblegw.errors import InputError, JobError
from bubblegw.jobs import settings


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command that `argv` names, and return its exit code."""
    logging.basicConfig(format="%(asctime)s %(name)s: %(message)s")
    try:
        command, given = parse(sys.argv[1:] if argv is None else argv, COMMANDS)
        # A bad setting should stop a command now, not each of a server's pages later.
        settings.workers()
        settings.cache_bytes()
        with without_warnings():  # the commands print them, without a line of code
            command.run(given)
        sys.stdout.flush()
    except (InputError, JobError) as error:
        print(legible(f"bubblegw: {error}", sys.stderr), file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as under `| head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        tell([str(error)], "bubblegw")
        return 1
    return 0
