"""Why and when a contract was brought to an end."""

from django.db import models
from django.db.models import Q
from simple_history.models import HistoricalRecords

from customers.models.contracts import Contract
from pricing.engine.numbers import format_date


class TerminationQuerySet(models.QuerySet["Termination"]):
    """This query set leaves out the terminations that were taken back."""

    def in_force(self) -> "TerminationQuerySet":
        return self.filter(withdrawn_on=None)


class Termination(models.Model):
    """A termination is a cancellation or a change of owner. It keeps what taking it back needs."""

    class Cause(models.TextChoices):
        CUSTOMER = "customer", "Kündigung durch den Kunden"
        SUPPLIER = "supplier", "Kündigung durch uns"
        NEW_OWNER = "new_owner", "Eigentümerwechsel"

    contract = models.ForeignKey(
        Contract, models.CASCADE, related_name="terminations", verbose_name="Vertrag"
    )
    cause = models.CharField("Anlass", max_length=10, choices=Cause)
    received_on = models.DateField("zugegangen am")
    ends_on = models.DateField("letzter Tag")
    is_early = models.BooleanField("vor Ablauf der Frist", default=False)
    reason = models.CharField("Grund", max_length=300, blank=True)
    successor = models.OneToOneField(
        Contract,
        models.SET_NULL,
        null=True,
        related_name="taken_over_in",
        verbose_name="Folgevertrag",
    )
    withdrawn_on = models.DateField("zurückgenommen am", null=True)
    previous_end = models.DateField(null=True, editable=False)
    # The contract's states that would have begun after its new end, as Django serializes them.
    shelved_states = models.JSONField(default=list, editable=False)

    objects = TerminationQuerySet.as_manager()
    history = HistoricalRecords(excluded_fields=["shelved_states"])

    class Meta:
        ordering = ["pk"]
        verbose_name = "Vertragsende"
        verbose_name_plural = "Vertragsenden"
        default_permissions = ()
        constraints = [
            models.CheckConstraint(
                condition=Q(successor=None) | Q(cause="new_owner"),
                name="only_a_new_owner_succeeds",
            )
        ]

    def __str__(self) -> str:
        return f"{self.get_cause_display()} zum {format_date(self.ends_on)}"

    @property
    def is_change_of_owner(self) -> bool:
        return self.cause == self.Cause.NEW_OWNER
