#!/usr/bin/env bash
# Puts the programs that tests run, and that must not replace the machine's own, into a directory. It needs Go.
set -euo pipefail
here=$(cd "$(dirname "$0")" && pwd)
mkdir -p "$1"
cd "$1"

unpack() {
  apt-get download -q "$@" || { apt-get update -q && apt-get download -q "$@"; }
  for package in *.deb; do dpkg -x "$package" . && rm "$package"; done
}

unpack etcd-server kubernetes-client
go build -C "$here/apiserver" -o "$PWD/usr/bin/apiserver" .

# Docker's own engine, and Compose as a plugin of the client.
unpack containerd docker.io tini
rm usr/bin/docker
go build -C "$here/compose" -o "$PWD/cli-plugins/docker-compose" github.com/docker/compose/v5/cmd
# The operator's optional peer, which would add 72 MB to every `npm ci`.
peer=$(node -p "require('$here/../../package.json').peerDependencies['@kubernetes/client-node']")
npm install --prefix "$PWD" --no-save --no-audit --no-fund "@kubernetes/client-node@$peer"

# What a user's web project has, for test/project/browser.test.ts.
web=$(node -p "const own = require('$here/../../package.json').devDependencies; 'vite@' + own.vite + ' @playwright/test@' + own['playwright-core']")
mkdir -p web
# shellcheck disable=SC2086
npm install --prefix "$PWD/web" --no-save --no-audit --no-fund $web
