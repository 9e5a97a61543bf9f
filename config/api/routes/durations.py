"""How the term of a tariff or a contract is written in requests and replies."""

from typing import Annotated, Literal

from django.core.exceptions import ValidationError
from pydantic import Field, StrictInt

from config.api.errors import ApiError
from config.api.fields import Body, Reply
from customers.models import Contract
from pricing.engine.contracts import duration as engine

Count = Annotated[StrictInt, Field(ge=1, le=600)]
NoticeTo = Literal["", "month_end", "quarter_end", "year_end"]


class Duration(Reply):
    """The term, its renewal and the notice period. What is null or empty was not agreed."""

    term_months: int | None
    renewal_months: int | None
    notice_months: int | None
    notice_weeks: int | None
    notice_days: int | None
    notice_to: NoticeTo


class GivenDuration(Body):
    """A whole duration. The notice period counts in one of months, weeks and days."""

    term_months: Count | None = None
    renewal_months: Count | None = None
    notice_months: Count | None = None
    notice_weeks: Count | None = None
    notice_days: Count | None = None
    notice_to: NoticeTo = ""

    def checked(self) -> engine.Duration:
        contract = Contract(**self.model_dump())
        try:
            contract.validate_constraints(exclude={"starts_on", "ends_on"})
        except ValidationError as error:
            raise ApiError({"duration": error.messages[0]}) from error
        return contract.duration
