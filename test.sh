#!/usr/bin/env bash
# Installs the Debian packages that the tests use, runs the linters and every test, and fails if a test skips.
# On a host without apt it installs nothing, runs what it can, and names what it has skipped.
set -euo pipefail
cd "$(dirname "$0")"

# command:package, or /file:package for a package without a command
tools=(
    xz:xz-utils
    zstd:zstd
    bzip2:bzip2
    zip:zip
    readelf:binutils
    kill:procps
    git:git
    fish:fish
    valgrind:valgrind
    script:bsdutils
    gcc:gcc
    make:make
    chromium:chromium
    sbatch:slurm-client
    /usr/sbin/slurmctld:slurmctld
    /usr/sbin/slurmd:slurmd
    /usr/sbin/munged:munge
    node:nodejs
    npm:npm
    /usr/include/stdio.h:libc6-dev
    riscv64-unknown-elf-gcc:gcc-riscv64-unknown-elf
    /usr/lib/picolibc/riscv64-unknown-elf/picolibc.specs:picolibc-riscv64-unknown-elf
)

missing=()
for tool in "${tools[@]}"; do
    name=${tool%%:*}
    [[ $name == /* && -e $name ]] || type -P "$name" >/dev/null || missing+=("${tool#*:}")
done
has_apt=$(type -P apt-get || true)
if ((${#missing[@]})) && [[ ! $has_apt ]]; then
    echo "There is no apt-get here, so the tests that need these Debian packages are skipped: ${missing[*]}"
elif ((${#missing[@]})); then
    echo "The tests need these packages, which apt-get will now install as root: ${missing[*]}"
    as_root=()
    ((EUID == 0)) || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
fi

dotnet build -c Release
if type -P npm >/dev/null; then
    npm ci --no-audit --no-fund
    npm run check
else
    echo "Skipped, since npm is missing: the browser code's linter and type checker."
fi

results=$(mktemp -d)
trap 'rm -rf "$results"' EXIT
export XDG_CACHE_HOME=$results/cache
export SPEAR2_PUBLISHED=$results/spear2
dotnet publish Web -c Release -o "$SPEAR2_PUBLISHED/site"
dotnet publish Cli -c Release --use-current-runtime --self-contained false -p:RunAnalyzers=false -o "$SPEAR2_PUBLISHED"

# The formatter keeps one core busy for minutes, so it runs beside the tests.
dotnet format --verify-no-changes --no-restore >"$results/format.log" 2>&1 &
formatter=$!
status=0
# No test has a time limit of its own. One that never ends is stopped here, and named.
dotnet test -c Release --no-build --blame-hang-timeout 20m --blame-hang-dump-type none \
    --logger "trx;LogFileName=tests.trx" --results-directory "$results" || status=$?

# The C tests run again with the compiler and picolibc of the other supported Debian release, 12 or 13.
if [[ $has_apt ]]; then
    if [[ $(riscv64-unknown-elf-gcc -dumpversion) == 12* ]]; then other=trixie; else other=bookworm; fi
    other_gcc=$(.ci/unpack-toolchain "$other" "$results/$other") &&
        SPEAR2_CC=$other_gcc dotnet test -c Release --no-build --filter 'FullyQualifiedName~Tests.Toolchain.C.' \
            --logger "trx;LogFileName=$other.trx" --results-directory "$results" || status=$?
else
    echo "Skipped, since apt-get is missing: the C tests with a second compiler."
fi

wait "$formatter" || status=$?
cat "$results/format.log"

count() { cat "$results"/*.trx | grep -c "<UnitTestResult .*outcome=\"$1\"" || true; }
passed=$(count Passed) failed=$(count Failed) skipped=$(count NotExecuted)
echo "$passed passed, $failed failed, $skipped skipped"
sed -n 's/.*<UnitTestResult .*testName="\([^"]*\)".*outcome="NotExecuted".*/skipped: \1/p' "$results"/*.trx
((status == 0 && passed > 0 && failed == 0)) && [[ $skipped == 0 || ! $has_apt ]]
