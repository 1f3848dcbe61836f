"""Sends the admin's forms as a browser would, and reads what comes back."""

from flexreg.admin.display import address
from tests.portal.visiting import form_values, main_of, text_of


def page_of(row, view="change"):
    return address(type(row), view, row.id)


def values_of(page):
    """A form's own values, without the blank line that an inline's script copies."""
    for template in page.select(".empty-form"):
        template.decompose()
    for select in page.select("select:not(:has(option))"):
        select.decompose()
    return form_values(page)


def filled(visitor, path, typed=()):
    return values_of(visitor.page(path)) | dict(typed)


def send(visitor, path, typed=()):
    return visitor.post(path, filled(visitor, path, typed))


def confirm(visitor, path, typed=()):
    """Send a form, and answer yes if it asks."""
    response = send(visitor, path, typed)
    if response.status_code == 200 and main_of(response).select_one(".question"):
        return visitor.post(path, values_of(main_of(response)))
    return response


def save(visitor, path, typed=()):
    response = confirm(visitor, path, typed)
    assert response.status_code == 302, (path, errors(response))


def errors(response):
    assert response.status_code == 200
    return " ".join(text_of(each) for each in main_of(response).select(".errorlist"))


def new_line(prefix, place, **values):
    """An inline's one new line, after `place` stored ones."""
    line = {f"{prefix}-{place}-{name}": value for name, value in values.items()}
    return line | {f"{prefix}-TOTAL_FORMS": place + 1}


def listed(visitor, model, **query):
    """The numbers of the rows in a list."""
    page = visitor.page(address(model, "changelist"), **query)
    return [int(cell.text) for cell in page.select("#result_list .field-show_id")]
