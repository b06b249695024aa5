#!/usr/bin/env bash
# Takes a bare clone to a built one. What is there already is left alone. Arguments are more Debian packages.
set -euo pipefail
cd "$(dirname "$0")/.."

packages=(cmake g++ git libbrotli-dev liblz4-dev libpcre2-dev libsnappy-dev libstemmer-dev libzstd-dev llvm-14 llvm-14-dev make zlib1g-dev)
packages+=("$@")

if command -v dpkg-query >/dev/null; then
  missing=()
  for package in "${packages[@]}"; do
    [ "$(dpkg-query -W -f='${db:Status-Status}' "$package" 2>/dev/null)" = installed ] || missing+=("$package")
  done
  if [ ${#missing[@]} -gt 0 ]; then
    echo "Installing system packages with apt-get: ${missing[*]}" >&2
    as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq >&2
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >&2
  fi
elif ! command -v llc-14 >/dev/null; then
  echo "This is not a Debian system. Install what Debian calls: ${packages[*]}" >&2
  exit 1
fi

installed=node_modules/.installed-lock.json
if ! cmp -s package-lock.json "$installed"; then
  echo "Installing npm packages. Compiling llvm-bindings and the native runtime takes a few minutes." >&2
  CMAKE_TOOLCHAIN_FILE=$PWD/scripts/llvm-bindings.cmake npm ci --include=dev --no-audit --no-fund >&2
  cp package-lock.json "$installed"
fi

node scripts/build.js
