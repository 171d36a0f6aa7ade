"""What one call of `read` learns as it goes through its files."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from mctsp.core.phrases import listing
from mctsp.core.warning import warn
from mctsp.reading.account import Account, Role
from mctsp.reading.objective import ContentError, Objective, quote
from mctsp.reading.options import MOST_LISTED_TITLES, Choice, Options, Picked, position_of
from mctsp.reading.rule_files import RuleFiles


class Reading:
    """The state of one call of `read`: its options, which of them were used, and its warnings.

    A shallow copy may get its own options or place, and still records into the same collections.

    Attributes:
        options: The checked arguments.
        has_other_tables: Whether an option may be meant for another file or sheet instead.
        rule_files: The tables of stops and of precedences that go with the weights.
        rule_roles: The columns that are read as rules from the present file, and so are no weights.
        points: Each objective that is made of points, with the path of its file.
        place: The file, or the file and its sheet, that is being read.
        default_name: The name for an objective that has none of its own.
        warnings: The messages so far, which are issued only once their files have been read.
        accounts: How each table or file has been read.
        are_distances: For each objective, whether its format says that it holds distances.
        has_read_workbook: Whether some file has been a workbook.
    """

    def __init__(self, options: Options, has_other_tables: bool, rule_files: RuleFiles) -> None:
        self.options = options
        self.has_other_tables = has_other_tables
        self.rule_files = rule_files
        self.rule_roles: frozenset[Role] = frozenset()
        self.points: list[tuple[str, Objective]] = []
        self.place = ""
        self.default_name = ""
        self.warnings: list[str] = []
        self.accounts: list[Account] = []
        self.are_distances: list[bool] = []
        self.has_read_workbook = False
        self._used_choices: set[Choice] = set()
        self._seen_titles: dict[str, None] = {}  # The keys serve as an ordered set.
        self._point_names: list[str] = []

    @property
    def period(self) -> float | None:
        return self.options.period

    def enter(self, path: str) -> None:
        """Says that this file is read next."""
        self.place = path if path.isprintable() else repr(path)
        self.rule_roles = self.rule_files.roles_in(path)

    def warn(self, message: str) -> None:
        located = f"{self.place}: {message}"
        if located not in self.warnings:
            self.warnings.append(located)

    def issue_warnings(self) -> None:
        for message in self.warnings:
            warn(message)
        self.warnings.clear()

    def begin(self, kind: str, reason: str) -> Account:
        """Adds and returns the account of the table or file that is about to be read."""
        account = Account(self.place, kind, reason)
        self.accounts.append(account)
        return account

    def pick(self, titles: Sequence[str], needed: bool = True) -> list[Picked]:
        """The choices whose columns are all among `titles`.

        If they are `needed`, it is an error that the user has made choices and none fits.
        """
        self._seen_titles.update(dict.fromkeys(title for title in titles if title))
        picked = []
        for choice in self.options.choices:
            positions = [position_of(key, titles) for key in choice.columns]
            found = tuple(position for position in positions if position is not None)
            if len(found) == len(positions):
                self._used_choices.add(choice)
                picked.append(Picked(choice.name, found))
        if needed and self.options.choices and not picked:
            raise ContentError(_unknown_columns_text(self.options.choices, titles))
        return picked

    def metric_for(self, name: str) -> str | None:
        """The metric that the user asked for, if any. Records that this objective has points."""
        self._point_names.append(name)
        metric = self.options.metric
        return metric.get(name) if isinstance(metric, Mapping) else metric

    def check_options_were_used(self) -> None:
        """Raises for an option that no file of weights had a use for."""
        options = self.options
        unused = [choice for choice in options.choices if choice not in self._used_choices]
        if unused:
            raise ValueError(_unknown_columns_text(unused, list(self._seen_titles)))
        self._check_metric_was_used()
        if not self.rule_files.has_any:
            self.check_sheet_was_used()
        for account in self.accounts:
            if options.kind is not None and account.kind != options.kind:
                raise ValueError(f'{account.place}: kind is "{options.kind}", but {account.reason}')
        has_table = any(account.columns for account in self.accounts)
        if not has_table and (options.header is not None or options.labels is not None):
            raise ValueError("header or labels is given, but no file is a table")

    def check_sheet_was_used(self) -> None:
        if self.options.sheets and not self.has_read_workbook:
            raise ValueError("sheet is given, but no file is a workbook")

    def _check_metric_was_used(self) -> None:
        metric = self.options.metric
        if metric is not None and not self._point_names:
            raise ValueError("metric is given, but no file holds points")
        if not isinstance(metric, Mapping):
            return
        for name in metric:
            if name not in self._point_names:
                raise ValueError(f"metric names {name!r}, but the points are {self._point_names}")


def _unknown_columns_text(choices: Sequence[Choice], titles: Sequence[str]) -> str:
    keys = [key for choice in choices for key in choice.columns]
    unknown = [key for key in keys if position_of(key, titles) is None]
    if not unknown:  # Each column exists somewhere, but not all in one table.
        unknown = keys
    named = listing([quote(key) for key in unknown])
    known = listing([quote(title) for title in titles if title], MOST_LISTED_TITLES)
    offer = f"there are {known}" if known else "there are no titled columns"
    return f"columns names {named}, but {offer}"
