"""The library prints nothing. It logs the rare news that a front end should pass on."""

import logging
from collections.abc import Callable


def pass_on_notices(tell: Callable[[str], None]) -> None:
    """Have `tell` called with the text of each such notice."""

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            tell(record.getMessage())

    logger = logging.getLogger("layercake")
    logger.addHandler(Handler())
    logger.setLevel(logging.INFO)
