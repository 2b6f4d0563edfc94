#!/usr/bin/env bash
# Rebuilds the ELF files of the C programs. Usage: programs/build-c.sh PATH-TO-SPEAR2
set -euo pipefail
spear2=$(realpath "$(command -v "${1:-spear2}")")

# Names without a directory keep the checkout's path out of the source lines.
cd "$(dirname "$0")"
for source in *.c; do
    "$spear2" cc -O2 -Wall -Wextra -Werror -nostdlib "$source"
done

cd constructed
"$spear2" cc -O2 -Wall -Wextra -Werror -nostdlib patterns.c
