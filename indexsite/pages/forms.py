from django import forms

from governance.access.widgets import DateInput


class DayForm(forms.Form):
    date = forms.DateField(required=False, widget=DateInput)
