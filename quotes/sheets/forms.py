"""The form on a tariff's page that picks the day of a sheet."""

from django import forms

from pricing.common.forms import DateField


class DayForm(forms.Form):
    """This form asks for the day whose prices are printed or exported."""

    datum = DateField(label="Preise am")
