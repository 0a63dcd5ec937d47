#!/usr/bin/env bash
# Lints, packages and tests the extension. On a new Debian machine it needs root and Node 20.
# STATELENS_BINARY names a built server; without it, cargo builds one.
set -euo pipefail

if [[ -n "${STATELENS_BINARY:-}" ]]; then
    STATELENS_BINARY="$(realpath -e "$STATELENS_BINARY")"
    export STATELENS_BINARY
fi
cd "$(dirname "$0")/.."

# The editor installs while the rest is built.
test/install-editor.sh &
installer=$!
trap wait EXIT

npm ci
npm run lint
npm run package
wait "$installer"
npm test
