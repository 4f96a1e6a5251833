from django import forms
from django.contrib import messages
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from governance.access.models import Policy, Role
from governance.access.permissions import has_role, is_insider
from governance.access.views import actor, for_roles, outcome_shown, refusals_on
from governance.access.widgets import DateInput
from governance.catalogue.forms import IndexField
from governance.catalogue.models import Index
from governance.catalogue.visibility import Viewer
from governance.oversight import complaints as actions
from governance.oversight.models import Complaint
from governance.oversight.pages.forms import plausible_day, text_area, yes_or_no


class ComplaintForm(forms.Form):
    subject = forms.CharField(max_length=200)
    index = IndexField(Index.objects.none(), label="Index, if it is about one", required=False, empty_label="None")
    day = forms.DateField(label="Day, if it is about one", required=False, widget=DateInput, validators=[plausible_day])
    text = text_area("What is wrong", 6, required=True)


class AnswerForm(forms.Form):
    is_upheld = yes_or_no("Finding", "The complaint is upheld", "It is not upheld")
    answer = text_area("Answer to the client", 6, required=True)


def _visible(request: HttpRequest) -> QuerySet[Complaint]:
    return Complaint.objects.all() if is_insider(request.user) else Complaint.objects.filter(client=actor(request))


@for_roles(*Role)
def complaints(request: HttpRequest) -> HttpResponse:
    form = ComplaintForm(request.POST or None, initial=request.GET.dict())
    field = form.fields["index"]
    assert isinstance(field, forms.ModelChoiceField)
    field.queryset = Viewer(request.user).indices()
    if form.is_valid():
        made = actions.complain(actor(request), **form.cleaned_data)
        messages.success(request, "We have your complaint, and have confirmed that by e-mail.")
        return redirect(made)
    page = Paginator(_visible(request).select_related("index"), 25).get_page(request.GET.get("page"))
    return render(
        request, "complaints/list.html", {"page": page, "form": form if has_role(request.user, Role.CLIENT) else None}
    )


@for_roles(*Role)
def complaint(request: HttpRequest, pk: int) -> HttpResponse:
    own, person = get_object_or_404(_visible(request), pk=pk), actor(request)
    if "take_on" in request.POST:
        with outcome_shown(request):
            actions.take_on(person, own)
        return redirect(own)
    form = AnswerForm(request.POST or None)
    if form.is_valid():
        with refusals_on(form):
            actions.answer_complaint(person, own, **form.cleaned_data)
            messages.success(request, "The answer is on its way to the client.")
            return redirect(own)
    context = {
        "complaint": own,
        "form": form,
        "is_insider": is_insider(person),
        "was_involved": actions.was_involved(person, own),
        "one_person_mode": Policy.current().one_person_mode,
        "has_level": own.index and own.day and own.index.levels.filter(day=own.day).exists(),
    }
    return render(request, "complaints/complaint.html", context)
