"""The addresses of the start page, the inbox, the notices and search."""

from django.urls import path

from flexreg.portal.home import inbox, notices, search, start

urlpatterns = [
    path("", start.home),
    path("inbox/", inbox.inbox),
    path("inbox/acknowledge/", inbox.acknowledge),
    path("notices/", notices.notice_list),
    path("search/", search.search),
]
