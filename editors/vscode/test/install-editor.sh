#!/usr/bin/env bash
# Installs what the tests drive: Chromium, and code-server (VS Code for the browser) in .editor/.
set -euo pipefail

version=4.100.3 # VS Code 1.100, which runs on Node 20
editor="$(cd "$(dirname "$0")/.." && pwd)/.editor"

packages=(chromium ripgrep libkrb5-dev build-essential python3)
if ! dpkg -s "${packages[@]}" >/dev/null 2>&1; then
    apt-get update -qq
    DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${packages[@]}"
fi

[[ -e "$editor/installed-$version" ]] && exit 0
rm -rf "$editor"
mkdir -p "$editor"
cd "$editor"
echo '{"private": true}' >package.json

# Native modules build against the headers of this Node, and download none.
npm_config_nodedir="$(node -p 'path.resolve(process.execPath, "../..")')"
export npm_config_nodedir npm_config_yes=true JOBS=max

# The install scripts download ripgrep from outside the registry, so their work is done here.
npm install --ignore-scripts "code-server@$version"
npm rebuild argon2
cd node_modules/code-server/lib/vscode
npm install --omit=dev --ignore-scripts
npm rebuild @vscode/spdlog native-watchdog
mkdir -p node_modules/@vscode/ripgrep/bin
ln -s "$(command -v rg)" node_modules/@vscode/ripgrep/bin/rg
ln -s node_modules node_modules.asar
npm rebuild node-pty
cd extensions
npm install --omit=dev --ignore-scripts

touch "$editor/installed-$version"
