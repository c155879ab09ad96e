"""A stock Firefox, driven through Marionette, its own protocol of JSON messages."""

import json
import os
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")


def waited_for(find):
    for _ in range(1200):
        if found := find():
            return found
        time.sleep(0.05)
    raise TimeoutError


def contents(path):
    return path.read_bytes() if path.exists() else b""


class Firefox:
    def __init__(self, stream, downloads):
        self._stream, self._downloads = stream, downloads
        self._receive()
        self.send("WebDriver:NewSession")

    def _receive(self):
        length = b""
        while (byte := self._stream.read(1)).isdigit():
            length += byte
        return json.loads(self._stream.read(int(length)))

    def send(self, command, **parameters):
        message = json.dumps([0, 1, command, parameters]).encode()
        self._stream.write(b"%d:%s" % (len(message), message))
        self._stream.flush()
        *_, error, result = self._receive()
        assert not error, error
        return result.get("value")

    def click(self, selector):
        (element,) = self.send(
            "WebDriver:FindElement", using="css selector", value=selector
        ).values()
        self.send("WebDriver:ElementClick", id=element)

    def wait_for(self, expression):
        waited_for(lambda: self.send("WebDriver:ExecuteScript", script=f"return !!({expression})"))

    def downloaded(self, name, ending):
        waited_for(lambda: contents(self._downloads / name).endswith(ending))
        return contents(self._downloads / name)


@contextmanager
def started_firefox(folder):
    """Its profile and its downloads go into `folder`. It can reach no host."""
    preferences = {
        "marionette.port": 0,
        "network.dns.disabled": True,
        "network.proxy.type": 0,
        "browser.download.folderList": 2,
        "browser.download.dir": str(folder),
    }
    lines = (f'user_pref("{key}", {json.dumps(value)});\n' for key, value in preferences.items())
    (folder / "user.js").write_text("".join(lines))
    command = [FIREFOX, "--headless", "--marionette", "--no-remote", "--profile", folder]
    with subprocess.Popen(command, env=os.environ | {"HOME": str(folder)}) as process:
        try:
            port = int(waited_for(lambda: contents(folder / "MarionetteActivePort")))
            with socket.create_connection(("127.0.0.1", port), 60) as link:
                yield Firefox(link.makefile("rwb"), folder)
        finally:
            process.terminate()
