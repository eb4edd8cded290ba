#!/usr/bin/env bash
# Rewrites the files in tests/debezium from a throwaway PostgreSQL cluster.
# Usage: capture.sh [PORT]
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
port=${1:-14543}
# shellcheck source=/dev/null
. "$here/../../../scripts/packages.sh"
need postgresql checkstyle
need_java

programs=$(printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -n 1)
work=$(mktemp -d)
cd "$work"
mkdir cluster output

# PostgreSQL refuses to run as root.
as_owner=()
if [ "$(id -u)" = 0 ]; then
    as_owner=(runuser -u postgres --)
    chmod 755 .
    chown postgres cluster
fi

clean_up() {
    if [ -f cluster/postmaster.pid ]; then
        "${as_owner[@]}" "$programs/pg_ctl" -s -D cluster -m immediate stop
    fi
    rm -rf "$work"
}
trap clean_up EXIT

export_table() {
    PGTZ=UTC "$programs/psql" -X -h 127.0.0.1 -p "$port" -U postgres \
        -c "copy (select * from $1 order by 1, 2) to stdout with (format csv, header)"
}

checkstyle -c "$here/checkstyle.xml" "$here/Capture.java"
mvn -q -B -f "$here/pom.xml" dependency:copy-dependencies \
    -DincludeScope=runtime -DoutputDirectory="$work/libraries"
javac -Xlint:all -Werror -cp 'libraries/*' -d classes "$here/Capture.java"

"${as_owner[@]}" "$programs/initdb" -D cluster -U postgres -A trust -E UTF8 --locale=C -N >/dev/null
"${as_owner[@]}" "$programs/pg_ctl" -s -D cluster -l cluster/log start \
    -o "-h 127.0.0.1 -p $port -k '' -c wal_level=logical -c fsync=off"
timeout 300 java -XX:TieredStopAtLevel=1 -cp 'classes:libraries/*' Capture "$port" output
export_table follows >output/final.csv
export_table friends >output/keyed-final.csv
gzip -9 -n output/*.records
cp output/* "$here/.."
