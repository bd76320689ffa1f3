"""Each channel of delivery, through `vadose notify --test`, to receivers on the loopback."""

import base64
import contextlib
import email
import email.policy
import http.server
import json
import socket
import socketserver
import subprocess
import threading
from pathlib import Path

import pytest
from support import vadose

SITE = "Arrenæs <!channel> $(id) & " + "ø" * 40


class Hook(http.server.BaseHTTPRequestHandler):
    def do_POST(self):  # noqa: N802
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.received.append((self.path, self.headers, json.loads(body)))
        self.send_response(self.server.status)
        self.end_headers()
        self.wfile.write(self.path.encode())

    def log_message(self, *_):
        pass


class Mailbox(socketserver.StreamRequestHandler):
    """Just enough SMTP. It records each line, and the message as a whole."""

    def handle(self):
        self.wfile.write(b"220 ready\r\n")
        for line in self.rfile:
            self.server.received.append(line.strip())
            reply = b"250 ok"
            if line.startswith(b"EHLO"):
                reply = b"250-hello\r\n250 AUTH PLAIN"
            elif line.startswith(b"AUTH"):
                self.wfile.write(b"334 \r\n")
                self.server.login = base64.b64decode(self.rfile.readline())
                reply = b"235 ok"
            elif line.startswith(b"RCPT") and b"closed" in line:
                reply = b"550 no such mailbox"
            elif line.startswith(b"DATA"):
                self.wfile.write(b"354 go on\r\n")
                self.server.message = b"".join(iter(self.rfile.readline, b".\r\n"))
            self.wfile.write(reply + b"\r\n")


@contextlib.contextmanager
def serving(handler, status=200):
    with socketserver.TCPServer(("127.0.0.1", 0), handler) as server:
        server.received, server.status = [], status
        server.host = f"127.0.0.1:{server.server_address[1]}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


def notify(status=0, **settings):
    lines = [f"{key} = {value}" for key, value in settings.items()]
    Path("site").mkdir(exist_ok=True)
    text = "\n".join(["[site]", f"name = {SITE}", "[notify]", *lines])
    Path("site/site.conf").write_text(text, encoding="utf-8")
    done = vadose("notify", "-c", "site/site.conf", "--test", status=status)
    assert "hunter2" not in done.stdout + done.stderr
    return done.stdout + done.stderr


def script(name, text):
    path = Path("site", name)
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)


def test_the_webhook_gets_json_for_slack_with_an_id():
    with serving(Hook) as server:
        assert notify(webhook=f"http://{server.host}/hunter2") == "webhook: sent\n"
    ((path, headers, notice),) = server.received
    assert (path, headers["Content-Type"]) == ("/hunter2", "application/json")
    assert headers["Idempotency-Key"] == notice["id"]
    assert notice["text"].startswith("Arrenæs &lt;!channel&gt; $(id) &amp; ")
    assert (notice["site"], notice["alert"], notice["state"]) == (SITE, "test", "firing")
    assert notice["zone"] is notice["panel"] is notice["probability"] is None


@pytest.mark.parametrize("status", [302, 404, 500])
def test_only_a_2xx_answer_counts_and_other_channels_go_on(status):
    with serving(Hook, status) as server:
        output = notify(1, webhook=f"http://me:hunter2@{server.host}/hunter2", command="true")
    assert f"webhook: failed: the server answered with HTTP status {status}" in output
    assert "command: sent" in output


@pytest.mark.parametrize(("key", "scheme"), [("webhook", "http"), ("smtp", "smtp")])
def test_a_server_that_refuses_or_never_answers_is_given_up(key, scheme):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        settings = {key: f"{scheme}://me:hunter2@127.0.0.1:{silent.getsockname()[1]}"}
        if key == "smtp":
            settings.update(mail_from="vadose@example.org", mail_to="a@example.org")
        assert "connect" in notify(1, **settings)
        silent.listen()
        assert "Timeout" in notify(1, **settings, timeout_seconds=0.2)


def test_mail_reaches_every_open_mailbox():
    recipients = "a@example.org, closed@example.org, b@example.org"
    with serving(Mailbox) as server:
        notify(
            smtp=f"smtp://{server.host}",
            smtp_user="me",
            smtp_password='"hunter2 #1"',
            mail_from="vadose@example.org",
            mail_to=recipients,
        )
    assert server.login.endswith(b"\0me\0hunter2 #1")
    assert {b"RCPT TO:<a@example.org>", b"RCPT TO:<b@example.org>"} <= set(server.received)
    assert server.message.isascii()
    message = email.message_from_bytes(server.message, policy=email.policy.default)
    assert not message.defects
    assert message["Subject"] == f"[vadose] {SITE}: test is firing"
    assert message["To"] == recipients
    body = message.get_body(("plain",)).get_content()
    assert SITE in body
    assert f"Id: {message['Message-ID'][1:].split('@')[0]}" in body


def test_mail_that_nobody_takes_has_failed():
    with serving(Mailbox) as server:
        addresses = {"mail_from": "vadose@example.org", "mail_to": "closed@example.org"}
        output = notify(1, smtp=f"smtp://{server.host}", **addresses)
    assert "SMTP code 550: Failed sending data" in output


def test_the_command_gets_json_and_its_words_with_no_shell():
    script("on alert", 'cat > notice; printf "%s\\n" "$@" > words; echo hunter2')
    notify(command="'./on alert' $(id) \"two words\" * >file")
    assert Path("site/words").read_text().splitlines() == ["$(id)", "two words", "*", ">file"]
    assert json.loads(Path("site/notice").read_bytes())["site"] == SITE
    notify(command='"./on alert"')
    assert Path("site/words").read_text() == "\n"


@pytest.mark.parametrize(
    ("command", "cause"), [("false hunter2", "status 1"), ("./gone hunter2", "No such file")]
)
def test_a_command_that_fails_says_why(command, cause):
    assert cause in notify(1, command=command)


def test_a_command_that_hangs_is_ended_with_its_children():
    script("hang", "flock lock sleep 60 & wait")
    assert "did not end within 0.5 s" in notify(1, command="./hang", timeout_seconds=0.5)
    assert subprocess.run(["flock", "-w", "10", "site/lock", "true"], check=False).returncode == 0


def test_no_channel_is_bad_usage():
    assert "[notify] sets no" in notify(2)
