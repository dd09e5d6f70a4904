#!/usr/bin/env bash
# Packs the package, which builds it, and has publint and Are the Types Wrong check the tarball.
set -euo pipefail
cd "$(dirname "$0")/../.."

packed=$(mktemp -d)
trap 'rm -rf "$packed"' EXIT
cp package.json "$packed/before.json"
npm pack --silent --pack-destination "$packed"
# See scripts/refresh.js.
diff "$packed/before.json" package.json
if tar -xzOf "$packed"/*.tgz package/package.json | grep '"prepare":'; then
  echo 'npm would warn about that script when it installs the tarball.' >&2
  exit 1
fi
npx --no -- publint run --strict "$packed"/*.tgz
npx --no -- attw --no-definitely-typed "$packed"/*.tgz
