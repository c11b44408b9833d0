"""How a reader reports a reading that is the usual one, but may be wrong."""

from voterlib.inputs.reading_warning import ReadingWarning as ReadingWarning


class Ambiguity(str):
    """A note that also becomes a `ReadingWarning`, once the whole file has been read."""

    def add_to(self, notes: list[str]) -> None:
        notes.append(self)
