#!/usr/bin/env bash
# No test skips, so the tests need Chromium, curl, nginx and PostgreSQL. On Debian this supplies them.
set -euo pipefail

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

install() {
  if ! command -v apt-get >/dev/null; then
    echo "The tests need $*. Install it, then run this again." >&2
    exit 1
  fi
  echo "Installing $* for the tests."
  as_root apt-get update -qq
  as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq "$@" >/dev/null
}

command -v chromium >/dev/null || install chromium
command -v curl >/dev/null || install curl
command -v nginx >/dev/null || [ -x /usr/sbin/nginx ] || install nginx-light
command -v openssl >/dev/null || install openssl

# Whoever names a database of their own looks after it.
[ -z "${STAGESVC_TEST_POSTGRES:-}" ] || exit 0

if ! pg_isready -q -h 127.0.0.1 2>/dev/null; then
  [ -d /etc/postgresql ] || install postgresql
  pg_isready -q -h 127.0.0.1 ||
    as_root pg_ctlcluster --skip-systemctl-redirect "$(ls /etc/postgresql | tail -n 1)" main start
fi
if ! psql -w -d test -c '' 2>/dev/null; then
  as_root su postgres -c "cd /; createuser '$(id -un)' 2>/dev/null; createdb -O '$(id -un)' test" || {
    echo "Set STAGESVC_TEST_POSTGRES to the URL of a database where you may create schemas." >&2
    exit 1
  }
fi
