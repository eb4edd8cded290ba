# shellcheck shell=bash disable=SC2034
# The Debian 12 and 13 packages that each task needs, and how they get installed.

build_packages=(
    gcc libc6-dev cmake ninja-build pkgconf
    librdkafka-dev libavro-dev libxxhash-dev libzstd-dev libjansson-dev zlib1g-dev liblapacke-dev
    libsnappy-dev libcurl4-openssl-dev libmimalloc-dev libmicrohttpd-dev
)
test_packages=(
    libcriterion-dev kcat python3 python3-pytest python3-pytest-xdist python3-confluent-kafka
    python3-avro git time openssl zstd libsqlite3-dev
    chromium chromium-driver
)
lint_packages=(clang-19 clang-format-19 clang-tidy-19 shellcheck checkstyle eslint python3-flake8 python3-mypy python3-numpy)
deploy_check_packages=(docker-compose systemd python3-yaml)
bench_packages=(python3-numpy python3-scipy python3-igraph mawk)
fuzz_packages=(clang-19 libclang-rt-19-dev python3)
package_packages=(dpkg-dev file)
install_test_packages=("${package_packages[@]}" groff-base zsh fish)

say() {
    printf 'dev: %s\n' "$*" >&2
}

as_root() {
    if [ "$(id -u)" = 0 ]; then
        "$@"
    else
        sudo "$@"
    fi
}

update_lists() {
    as_root apt-get update -qq >&2 || say "The package lists could not all be updated."
}

# Installs those of the packages that are missing. Off Debian it only lists them.
need() {
    if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
        say "This is not Debian. If a step fails, install what matches these packages: $*"
        return
    fi
    local package missing=()
    for package in "$@"; do
        if [ "$(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -cx installed)" = 0 ]; then
            missing+=("$package")
        fi
    done
    if [ ${#missing[@]} -eq 0 ]; then
        return
    fi
    if [ "$(id -u)" != 0 ] && ! command -v sudo >/dev/null; then
        say "Run this as root, then try again: apt-get install ${missing[*]}"
        return 1
    fi
    say "Installing ${missing[*]}"
    update_lists
    as_root env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# Kafka 4 needs Java 17, and assembling the tests' registry a JDK. It may have come from elsewhere,
# as may Maven.
need_java() {
    if ! javac --version 2>/dev/null | grep -Eq '^[a-z]+ (1[7-9]|[2-9][0-9])'; then
        need default-jdk-headless || return
    fi
    command -v mvn >/dev/null || need maven
}

# need_promtool DIRECTORY
# Debian 12 has promtool only in the package of the Prometheus server, and installing that would
# start the server. So the package is only unpacked, into DIRECTORY.
need_promtool() {
    if command -v promtool >/dev/null || [ -x "$1/usr/bin/promtool" ]; then
        return
    fi
    if ! grep -qs '^12\.' /etc/debian_version; then
        need promtool
        return
    fi
    say "Unpacking promtool into $1"
    mkdir -p "$1"
    (
        cd "$1" || exit
        apt-get download -qq prometheus 2>/dev/null || { update_lists && apt-get download -qq prometheus; }
        dpkg-deb --fsys-tarfile prometheus_*.deb | tar -x ./usr/bin/promtool
        rm prometheus_*.deb
    )
}
