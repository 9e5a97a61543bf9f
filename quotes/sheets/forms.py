from django import forms

from pricing.web.forms import DateField


class DayForm(forms.Form):
    datum = DateField(label="Preise am")
