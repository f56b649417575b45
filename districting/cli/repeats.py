"""An option that takes one value keeps the last of several, as scripts rely on, and says so."""

from copy import copy
from typing import Any

from typer.core import TyperCommand

from districting.cli.progress import say
from districting.errors import listing


class NotingRepeats(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        # A twin in which every option is repeatable shows all the values that were typed.
        twin = copy(self)
        twin.params = [copy(each) for each in self.params]
        single = [p for p in twin.params if p.param_type_name == "option" and not p.multiple]
        for option in single:
            option.multiple = True
        typed = twin.make_parser(ctx).parse_args(args=list(args))[0]
        for option in single:
            values = list(typed.get(option.name or "", ()))
            dropped = [value for value in dict.fromkeys(values) if value != values[-1]]
            if dropped and "help" not in typed:
                say(
                    f"Note: {max(option.opts, key=len)} takes one value. The last, {values[-1]}, "
                    f"is used, and not {listing(dropped)}."
                )
        return super().parse_args(ctx, args)
