"""What signing in stores, beside the tables of Django and allauth."""

from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone


class AccountEvent(models.Model):
    """An account event is one line of the log: a sign-in, a failure or a change of rights."""

    class Kind(models.TextChoices):
        SIGNED_IN = "signed_in", "Angemeldet"
        FAILED = "failed", "Anmeldung gescheitert"
        WRONG_CODE = "wrong_code", "Falscher Code"
        LOCKED = "locked", "Gesperrt"
        CREATED = "created", "Benutzer angelegt"
        RIGHTS = "rights", "Rechte geändert"
        PASSWORD = "password", "Passwort festgelegt"
        RESET_ASKED = "reset_asked", "Passwort-Link angefordert"
        RESET_UNSENT = "reset_unsent", "Passwort-Link nicht gesendet"
        SECOND_FACTOR = "second_factor", "Zweiter Faktor geändert"
        LINK = "link", "Firmenkonto geändert"

    at = models.DateTimeField("Zeit", default=timezone.now, db_index=True)
    kind = models.CharField("Ereignis", max_length=20, choices=Kind)
    user = models.ForeignKey(
        User, models.SET_NULL, null=True, related_name="+", verbose_name="Benutzer"
    )
    by = models.ForeignKey(User, models.SET_NULL, null=True, related_name="+", verbose_name="Durch")
    address = models.GenericIPAddressField("Adresse", null=True)
    detail = models.TextField("Einzelheiten", blank=True)

    class Meta:
        default_permissions = ["view"]
        ordering = ["-at", "-pk"]
        verbose_name = "Protokolleintrag"
        verbose_name_plural = "Anmeldeprotokoll"

    def __str__(self) -> str:
        return self.get_kind_display()


class SignInPolicy(models.Model):
    """The policy says who must use a second factor. Without its one row, nobody must."""

    class Circle(models.TextChoices):
        NOBODY = "nobody", "niemandem: Wer möchte, richtet ihn ein"
        ADMINISTRATORS = "administrators", "der Administration"
        EVERYONE = "everyone", "allen"

    id = models.PositiveSmallIntegerField(primary_key=True, default=1)
    second_factor_for = models.CharField(max_length=20, choices=Circle, default=Circle.NOBODY)

    class Meta:
        default_permissions = ()
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_sign_in_policy")]

    def __str__(self) -> str:
        return f"Zweiter Faktor verlangt von {self.get_second_factor_for_display()}"

    def demands_second_factor_of(self, user: User) -> bool:
        """Tell whether this user may work only with a second factor."""
        if self.second_factor_for == self.Circle.ADMINISTRATORS:
            return user.is_superuser
        return self.second_factor_for == self.Circle.EVERYONE


class EncryptionKey(models.Model):
    """This key encrypts second factors. As a file, it is in each backup but not in the database."""

    file = models.FileField(upload_to="keys")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.file)


class SpentCode(models.Model):
    """A spent code was accepted a moment ago, so that no process may accept it again."""

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    code = models.CharField(max_length=20)
    at = models.DateTimeField(default=timezone.now)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["user", "code"], name="code_spent_once")]

    def __str__(self) -> str:
        return f"Code von {self.user}"
