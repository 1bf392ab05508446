"""Real server processes for tests, on loopback and a free port."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import httpx

_SERVE = (
    "import sys; from stagesvc.http.server.serving import serve; "
    "serve(sys.argv[1], port=int(sys.argv[2]), workers=int(sys.argv[3]))"
)
_PATIENCE = 120


class Server:
    def __init__(self, database, log_path, workers, env):
        self.database = str(database)
        self.url = None
        self.port = 0
        self.process = None
        self._log_path = log_path
        self._workers = workers
        self._env = {**os.environ, **env}

    @property
    def log(self):
        """All that it has printed, over all its starts."""
        return self._log_path.read_text()

    def start(self):
        """Start it, on the port that it had before if any, and wait until it answers."""
        self.launch()
        self.wait_until_ready()

    def launch(self):
        with self._log_path.open("ab") as log:
            self._log_start = log.tell()
            self.process = subprocess.Popen(
                [sys.executable, "-c", _SERVE, self.database, str(self.port), str(self._workers)],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=self._env,
                start_new_session=True,
            )

    def wait_until_ready(self):
        deadline = time.monotonic() + _PATIENCE
        while self.process.poll() is None and time.monotonic() < deadline:
            printed = self._log_path.read_bytes()[self._log_start :].decode()
            if address := re.search(r"(http://127\.0\.0\.1:(\d+))\s", printed):
                self.url, self.port = address[1], int(address[2])
                with suppress(httpx.TransportError), self.http() as http:
                    if http.get("/health").is_success:
                        return
            time.sleep(0.05)
        raise AssertionError(f"The server did not start:\n{self.log}")

    def http(self, token=None):
        """A plain HTTP client for it."""
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        return httpx.Client(
            base_url=self.url, headers=headers, timeout=_PATIENCE, trust_env=False, verify=False
        )

    def kill(self):
        """SIGKILL, to the server and to the processes that it started."""
        if self.process.poll() is None:
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()

    def stop(self):
        self.process.terminate()
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(30)
        self.kill()


@contextmanager
def running_server(database, *, workers=1, env=None, wait=True):
    """A server on the path or URL. With `wait=False`, call `wait_until_ready` before using it."""
    with tempfile.TemporaryDirectory() as folder:
        server = Server(database, Path(folder) / "server.log", workers, env or {})
        server.launch()
        try:
            if wait:
                server.wait_until_ready()
            yield server
        finally:
            server.stop()
            sys.stderr.write(server.log)  # pytest shows it beside a failure
