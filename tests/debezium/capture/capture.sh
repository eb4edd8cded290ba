#!/usr/bin/env bash
# Rewrites one program's files in tests/debezium from a throwaway database server.
# Usage: capture.sh Capture|Restarts|MariaDbRestarts [PORT]
set -euo pipefail

here=$(cd "$(dirname "$0")" && pwd)
program=${1:-}
port=${2:-14543}
case $program in
    Capture | Restarts) server=postgresql packages=(postgresql) ;;
    MariaDbRestarts) server=mariadb packages=(mariadb-server-core mariadb-client-core) ;;
    *)
        echo "Usage: capture.sh Capture|Restarts|MariaDbRestarts [PORT]" >&2
        exit 2
        ;;
esac
# shellcheck source=/dev/null
. "$here/../../../scripts/packages.sh"
need "${packages[@]}" checkstyle
need_java

programs=$(printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -n 1)
work=$(mktemp -d)
cd "$work"
mkdir cluster output

as_owner=()
mariadb_pid=

clean_up() {
    if [ -f cluster/postmaster.pid ]; then
        "${as_owner[@]}" "$programs/pg_ctl" -s -D cluster -m immediate stop
    fi
    if [ -n "$mariadb_pid" ] && kill "$mariadb_pid"; then
        wait "$mariadb_pid" || true
    fi
    rm -rf "$work"
}
trap clean_up EXIT

start_postgresql() {
    # PostgreSQL refuses to run as root.
    if [ "$(id -u)" = 0 ]; then
        as_owner=(runuser -u postgres --)
        chmod 755 .
        chown postgres cluster
    fi
    "${as_owner[@]}" "$programs/initdb" -D cluster -U postgres -A trust \
        -E UTF8 --locale=C -N >/dev/null
    "${as_owner[@]}" "$programs/pg_ctl" -s -D cluster -l cluster/log start \
        -o "-h 127.0.0.1 -p $port -k '' -c wal_level=logical -c fsync=off"
}

start_mariadb() {
    local options=(--no-defaults --datadir="$work/cluster" --user="$(id -un)")
    mariadb-install-db "${options[@]}" --auth-root-authentication-method=normal \
        --skip-test-db >/dev/null
    /usr/sbin/mariadbd "${options[@]}" --bind-address=127.0.0.1 --port="$port" \
        --socket="$work/socket" --server-id=1 --log-bin=binlog --binlog-format=row 2>log &
    mariadb_pid=$!
    for _ in {1..60}; do
        if mariadb --no-defaults -S ./socket -u root -e 'create database shop' 2>/dev/null; then
            return
        fi
        sleep 1
    done
    cat log >&2
    return 1
}

export_table() {
    PGTZ=UTC "$programs/psql" -X -h 127.0.0.1 -p "$port" -U postgres \
        -c "copy (select * from $1 order by 1, 2) to stdout with (format csv, header)"
}

checkstyle -c "$here/checkstyle.xml" "$here"
mvn -q -B -f "$here/pom.xml" dependency:copy-dependencies \
    -DincludeScope=runtime -DoutputDirectory="$work/libraries"
javac -Xlint:all -Werror -cp 'libraries/*' -d classes "$here"/*.java

"start_$server"
timeout 300 java -XX:TieredStopAtLevel=1 -cp 'classes:libraries/*' "$program" "$port" output
if [ "$program" = Capture ]; then
    export_table follows >output/final.csv
    export_table friends >output/keyed-final.csv
fi
gzip -9 -n output/*.records
cp output/* "$here/.."
