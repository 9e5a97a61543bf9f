from django import forms

from pricing.common.forms import DateField


class DayForm(forms.Form):
    datum = DateField(label="Preise am")
