#!/usr/bin/env bash
# Puts sudo-rs, Bun, Deno and PowerShell into a directory, for the tests of elevation. It needs cargo and micromamba.
set -euo pipefail
mkdir -p "$1"
cd "$1"

# This version has no -A, and reads the terminal while its command runs.
cargo install --quiet --locked --debug --root sudo-rs --version 0.2.8 --bin sudo --bin visudo sudo-rs

# The makers' packages for this system hold the programs themselves, so no install script has to run.
case $(uname -m) in aarch64) bun=aarch64 deno=arm64 ;; *) bun=x64 deno=x64 ;; esac
npm install --prefix "$PWD" --no-save --no-audit --no-fund "@oven/bun-linux-$bun@1" "@deno/linux-$deno-glibc@2"
ln -f "node_modules/@oven/bun-linux-$bun/bin/bun" "node_modules/@deno/linux-$deno-glibc/deno" .

micromamba create --yes --quiet --prefix "$PWD/powershell" --channel conda-forge 'powershell=7'
