"""This client of a running portal sees only what any program or browser would."""

import json
import uuid
from http.client import HTTPConnection
from http.cookies import SimpleCookie
from typing import NamedTuple
from urllib.parse import urlencode, urljoin, urlsplit

import lxml.html

REDIRECTS = (301, 302, 303, 307, 308)


class Answer(NamedTuple):
    status: int
    # This is the address at which the redirects ended.
    address: str
    media_type: str
    content: bytes

    def json(self):
        return json.loads(self.content)


class Visitor:
    def __init__(self, portal_url, *, token="", session=""):
        self.host = urlsplit(portal_url).netloc
        # Answers that repeat the host then do not depend on the port.
        self.headers = {"Host": "localhost"} | ({"Authorization": f"Token {token}"} if token else {})
        self.cookies = {"sessionid": session} if session else {}

    def request(self, method, address, body=None, headers=None):
        """Follow redirects on the same server, since the base address in them names another port."""
        for _ in range(10):
            connection = HTTPConnection(self.host, timeout=120)
            cookies = "; ".join(f"{name}={value}" for name, value in self.cookies.items())
            connection.request(method, address, body, {**self.headers, "Cookie": cookies, **(headers or {})})
            response = connection.getresponse()
            content = response.read()
            connection.close()
            for header in response.headers.get_all("Set-Cookie", []):
                self.cookies |= {name: cookie.value for name, cookie in SimpleCookie(header).items()}
            if response.status not in REDIRECTS:
                return Answer(response.status, address, response.headers.get_content_type(), content)
            target = urlsplit(urljoin(address, response.headers["Location"]))
            address = target._replace(scheme="", netloc="", fragment="").geturl()
            if response.status < 307:
                method, body = "GET", None
        raise AssertionError(f"{address} redirects without end.")

    def get(self, address, accept="*/*"):
        return self.request("GET", address, headers={"Accept": accept})

    def send_json(self, address, body, method="POST"):
        return self.request(method, address, json.dumps(body), {"Content-Type": "application/json"})

    def send_file(self, address, path, **fields):
        boundary = uuid.uuid4().hex
        parts = [(f'name="{name}"', value) for name, value in fields.items()]
        parts.append((f'name="file"; filename="{path.name}"', path.read_text()))
        body = "".join(
            f"--{boundary}\r\nContent-Disposition: form-data; {names}\r\n\r\n{value}\r\n"
            for names, value in parts
        )
        media_type = f"multipart/form-data; boundary={boundary}"
        return self.request(
            "POST", address, f"{body}--{boundary}--\r\n".encode(), {"Content-Type": media_type}
        )

    def submit_form(self, address, **entered):
        """Submit the page's form that has the named fields or buttons, with its other fields as shown."""
        page = self.get(address, "text/html")
        forms = lxml.html.fromstring(page.content).forms
        form = next(form for form in forms if set(entered) <= set(form.xpath(".//@name")))
        body = urlencode(dict(form.form_values()) | entered)
        target = urljoin(page.address, form.get("action") or "")
        return self.request("POST", target, body, {"Content-Type": "application/x-www-form-urlencoded"})

    def sign_in(self, username, password):
        self.submit_form("/accounts/login/", username=username, password=password)
        return self
