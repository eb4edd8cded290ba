"""Programs that were compiled against an earlier release work with this build's shared library."""

import re
from pathlib import Path

import pytest

from harness.program import RELEASE, run
from harness.releases import RELEASES, build_release, install, output_of

CLIENT = Path(__file__).with_name("client.c")
# Prints a line `NAME VALUE` for a number or a string.
PRELUDE = r"""
#include <stddef.h>
#include <stdio.h>
static void number(const char *name, long double value) { printf("%s %.21Lg\n", name, value); }
static void string(const char *name, const char *value) { printf("%s %s\n", name, value); }
#define SHOW(name, value) _Generic(value, char *: string, default: number)(name, value)
"""


@pytest.fixture(scope="module")
def current(tmp_path_factory):
    return install(RELEASE.parent, tmp_path_factory.mktemp("current"))


def symbols(path, which):
    return set(output_of("nm", "--dynamic", which, "--format=just-symbols", path).split())


def declarations(installation):
    """The text of its public headers, without comments."""
    text = "".join(path.read_text() for path in sorted(installation.headers.glob("*.h")))
    return re.sub(r"/\*.*?\*/", "", text, flags=re.S)


def compile_source(source, release, headers, *flags):
    includes = [f"-include{path.name}" for path in sorted(release.headers.glob("*.h"))]
    output_of("cc", "-std=c17", f"-I{headers}", *includes, source, *flags)


def layout_statements(text):
    """C statements that print each size, offset, member type, enum value and constant."""
    structs = re.findall(r"typedef struct \w+ \{(.*?)\} (\w+);", text, re.S)
    enums = re.findall(r"typedef enum \w+ \{(.*?)\} (\w+);", text, re.S)
    assert structs and enums and len(structs + enums) == len(re.findall(r"typedef[^;]*\{", text))
    for _, name in structs + enums:
        yield f'SHOW("sizeof({name})", sizeof({name}));'
        yield f'SHOW("alignof({name})", _Alignof({name}));'
    for body, name in structs:
        for declaration, member in re.findall(r"([^;]*?(\w+)(?:\[\w+\])?);", body):
            types = f"__typeof__({member}), __typeof__((({name} *)0)->{member})"
            yield f'SHOW("offsetof({name},{member})", offsetof({name}, {member}));'
            same = f"__builtin_types_compatible_p({types})"
            yield f'{{ {declaration}; SHOW("same_type({name},{member})", {same}); }}'
    constants = [name for body, _ in enums for name in re.findall(r"\bES_\w+", body)]
    for name in constants + re.findall(r"^#define (ES_(?!API\b)\w+) ", text, re.M):
        yield f'SHOW("{name}", {name});'


def test_every_exported_symbol_is_still_there(release, current):
    old, new = (symbols(one.library, "--defined-only") for one in (release, current))
    assert old and not old - new, f"no longer exported: {sorted(old - new)}"


def test_functions_and_callbacks_keep_their_types(release, current, tmp_path):
    """C refuses a second declaration of a name unless it has the same type."""
    text = declarations(release)
    functions = {m[1]: m[0] for m in re.finditer(r"^ES_API [^;(]*?(\w+)\([^;]*;", text, re.M)}
    callbacks = re.findall(r"^typedef [^;{]*\([^;]*;", text, re.M)
    assert callbacks and set(functions) == symbols(release.library, "--defined-only")
    # Each name is used first, which fails unless this build's headers declare it too.
    uses = [f"typedef __typeof__({name}) type_of_{name};" for name in functions]
    (tmp_path / "types.c").write_text("\n".join([*uses, *callbacks, *functions.values()]))
    compile_source(tmp_path / "types.c", release, current.headers, "-fsyntax-only")


def test_struct_layouts_enum_values_and_constants_stay(release, current, tmp_path):
    statements = "\n".join(layout_statements(declarations(release)))
    (tmp_path / "layout.c").write_text(f"{PRELUDE}int main(void) {{\n{statements}\n}}\n")

    def values(headers):
        compile_source(tmp_path / "layout.c", release, headers, "-o", tmp_path / "layout")
        return dict(line.split(" ", 1) for line in output_of(tmp_path / "layout").splitlines())

    old, new = values(release.headers), values(current.headers)
    for name, value in old.items():
        # A limit may be widened.
        if "_MAX_" in name:
            assert float(new[name]) >= float(value), name
        elif "_MIN_" in name:
            assert float(new[name]) <= float(value), name
        else:
            assert new[name] == value, name


def test_a_program_of_the_release_gives_the_same_results(release, current, tmp_path):
    client = tmp_path / "client"
    compile_source(CLIENT, release, release.headers, f"-L{release.library.parent}", "-ledgesketch",
                   "-o", client)
    if release == build_release(min(RELEASES)):
        uncalled = symbols(release.library, "--defined-only") - symbols(client, "--undefined-only")
        assert not uncalled

    def results(installation):
        folder = str(installation.library.parent)
        variables = {"LD_LIBRARY_PATH": folder, "LD_BIND_NOW": "1"}
        loaded = run(program=client, variables=variables | {"LD_TRACE_LOADED_OBJECTS": "1"})
        assert f"=> {folder}/libedgesketch.so" in loaded.stdout.decode()
        return run(program=client, variables=variables).stdout.decode().splitlines()

    old = results(release)
    assert old and results(current) == old
