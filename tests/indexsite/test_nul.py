import pytest

pytestmark = pytest.mark.django_db


@pytest.mark.parametrize("path", ["/?q=a%00", "/?a%00=b", "/indices/A%00/", "/api/v1/indices/?q=%00"])
def test_an_address_with_nul_is_refused(client, path):
    answer = client.get(path)
    assert (answer.status_code, "NUL" in answer.text) == (400, True)


def test_a_form_with_nul_is_refused(client):
    assert client.post("/sign-in/", {"login": "a\0@example.com", "password": "b"}).status_code == 400


@pytest.mark.parametrize(("text", "status"), [("a\0", 400), ("\\\0", 400), ("\\u0000", 404)])
def test_json_with_nul_is_refused_but_not_its_spelling(client, text, status):
    assert client.post("/api/v1/nothing/", {"text": text}, content_type="application/json").status_code == status
