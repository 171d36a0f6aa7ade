"""Finds the errors that a web service sends in place of its data, and passes on their words."""

from __future__ import annotations

from typing import Any

from mctsp.reading.objective import ContentError

_MESSAGE_KEYS = ("message", "error_message", "errorMessage")


def refusal(*words: object) -> ContentError:
    return ContentError(f"the service answered {': '.join(wording(x) for x in words if x)}")


def wording(error: object) -> str:
    """An error's own message, fit for one line."""
    return f"{_message_in(error) or error!r:.200}"


def error_in(document: dict[str, Any]) -> object:
    """None where the key only says that all is well, or holds a number or a table of data."""
    error = document.get("error")
    if error is True:
        return _message_in(document) or "error"
    if isinstance(error, list) and error and isinstance(error[0], str):
        return error[0]
    return error if error and isinstance(error, str | dict) else None


def check_no_error(document: dict[str, Any] | list[Any]) -> None:
    """A streamed answer is a list, and its error is an item that may follow good ones."""
    if isinstance(document, dict):
        reports = [document]
    else:
        reports = [item for item in document if isinstance(item, dict) and len(item) == 1]
    for report in reports:
        if error := error_in(report):
            raise refusal(error)


def are_messages(value: object) -> bool:
    """Whether it is a list of errors or hints, which may hold codes but no weights."""
    if not isinstance(value, list):
        return False
    return all(isinstance(item, dict) and _is_message(item) for item in value)


def check_no_message(document: dict[str, Any]) -> None:
    """For a document without data, whose message is then the likeliest reason."""
    if message := _message_in(document):
        raise refusal(message)


def _is_message(item: dict[str, Any]) -> bool:
    has_figures = any(isinstance(x, int | float) for key, x in item.items() if key != "code")
    return not has_figures and any(key in item for key in _MESSAGE_KEYS)


def _message_in(value: object) -> str | None:
    """The first message, at any depth."""
    if isinstance(value, list):
        return _message_in(value[0]) if value else None
    if not isinstance(value, dict):
        return None
    for key in _MESSAGE_KEYS:
        if isinstance(message := value.get(key), str):
            return message
    return next(filter(None, map(_message_in, value.values())), None)
