"""Finds the errors that a web service sends in place of its data, and passes on their words."""

from __future__ import annotations

from typing import Any

from mctsp.reading.objective import ContentError

_MESSAGE_KEYS = ("message", "error_message", "errorMessage")


def refusal(*parts: object) -> ContentError:
    """The error that quotes a service's answer, such as its status and its message."""
    quoted = [wording(part) for part in parts if part]
    return ContentError(f"the service answered {': '.join(quoted)}")


def wording(error: object) -> str:
    """An error's own message, or else the whole error, quoted and cut to fit one line."""
    shown = _message_in(error) or error
    return f"{shown!r:.200}"


def error_in(document: dict[str, Any]) -> object:
    """What the key "error" reports. None if it says that all is well, or holds other data."""
    error = document.get("error")
    if error is True:
        return _message_in(document) or "error"
    if isinstance(error, list) and error and isinstance(error[0], str):
        return error[0]
    if isinstance(error, str | dict) and error:
        return error
    return None


def check_no_error(document: dict[str, Any] | list[Any]) -> None:
    """Raises if the document reports an error."""
    if isinstance(document, dict):
        reports = [document]
    else:
        # A streamed answer is a list, and its error is an item that may follow good ones.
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
    """Raises with any message in a document without data, as that is likely to say why."""
    if message := _message_in(document):
        raise refusal(message)


def _is_message(item: dict[str, Any]) -> bool:
    values = [value for key, value in item.items() if key != "code"]
    has_numbers = any(isinstance(value, int | float) for value in values)
    return not has_numbers and any(key in item for key in _MESSAGE_KEYS)


def _message_in(value: object) -> str | None:
    """The first message, at any depth."""
    if isinstance(value, list):
        return _message_in(value[0]) if value else None
    if not isinstance(value, dict):
        return None
    for key in _MESSAGE_KEYS:
        message = value.get(key)
        if isinstance(message, str):
            return message
    for member in value.values():
        message = _message_in(member)
        if message:
            return message
    return None
