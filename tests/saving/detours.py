"""The site with some more views. One is sound, and each of the others goes round the mechanism."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.template import RequestContext, Template
from django.urls import include, path
from django.views.decorators.http import require_POST

from flexreg import actions
from flexreg.actions.identities import assume
from flexreg.models import Group
from flexreg.portal import session
from flexreg.portal.groups.editing import GroupForm
from flexreg.portal.pages import fetch, page
from flexreg.portal.parts.cells import Cell
from flexreg.portal.parts.forms import form_page


def by_hand(request, content):
    return HttpResponse(Template(content).render(RequestContext(request)))


def form_by_hand(request, ticket="{% ticket %}"):
    fields = '{% csrf_token %}<input name="name" required><button>Save</button>'
    return by_hand(request, f'<form method="post">{ticket}{fields}</form>')


def saved(request):
    messages.success(request, "Saved.")
    return redirect("/groups/")


def create(request, actor):
    values = {
        "name": request.POST.get("name", "A"),
        "bidding_zone": "NO1",
        "provider_id": actor.party,
    }
    actions.create(actor, Group, values)


def renaming(request, actor, id, perform, **options):
    form = GroupForm(request, actor, fetch(actor, Group, id))
    words = {"title": "Rename", "submit": "Save", "message": "Saved."}
    onward = {"done": "/groups/", "crumbs": [Cell("Groups", "/groups/")]}
    return form_page(request, form, perform=lambda: perform(form), **words, **onward, **options)


def sound(request, actor, id):
    return renaming(request, actor, id, GroupForm.update)


def no_ticket(request, actor, id):
    if request.method != "POST":
        return form_by_hand(request, ticket="")
    create(request, actor)
    return saved(request)


def party_of_the_session(request, actor, id):
    if request.method != "POST":
        return form_by_hand(request)
    create(request, assume(session.person_of(request), request.session[session.PARTY]))
    return saved(request)


def no_redirect(request, actor, id):
    if request.method == "POST":
        create(request, actor)
    return form_by_hand(request)


def nothing_bound(request, actor, id):
    if request.method != "POST":
        return form_by_hand(request)
    actions.update(actor, Group, id, {"name": request.POST["name"]})
    return saved(request)


def version_ignored(request, actor, id, **options):
    def perform(form):
        return actions.update(actor, Group, id, form.values())

    return renaming(request, actor, id, perform, **options)


def version_ignored_until_the_preview(request, actor, id):
    return version_ignored(request, actor, id, preview=lambda group: {"effects": ["Renamed."]})


def careless_page(request, actor, id):
    return by_hand(request, '<a href="/groups/">Groups</a><input type="password" name="pin">')


def form_never_shown(request, actor, id):
    return saved(request) if request.method == "POST" else by_hand(request, "Nothing to do.")


@require_POST
def no_form(request, actor, id):
    return saved(request)


VIEWS = [
    sound,
    no_ticket,
    party_of_the_session,
    no_redirect,
    nothing_bound,
    version_ignored,
    version_ignored_until_the_preview,
    careless_page,
    form_never_shown,
    no_form,
]
urlpatterns = [
    *(path(f"{view.__name__}/<int:id>/", page()(view)) for view in VIEWS),
    path("", include("fis.urls")),
]
