"""The manual names every spec key, command-line option and warning code, and none that does not exist."""

import json
import re

from harness import ROOT, Case, main

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), ROOT / "data/README.md", ROOT / "tests/cases/README.md"]
OPTION = re.compile(r"(?<![\w-])--[a-z][a-z-]*")
# The options that the manual gives to other programs.
FOREIGN_OPTIONS = {
    *["--install", "--prefix", "--config"],  # CMake
    *["--recipe", "--channel", "--output-dir"],  # rattler-build
    *["--sshloginfile", "--workdir"],  # GNU parallel
    *["--parsable", "--array", "--cpus-per-task", "--wrap", "--dependency"],  # Slurm
    *["--tool", "--draws"],  # Valgrind, and bench.real_panels
}


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


def tables(text):
    """Each table of a page, as the list of its headings and the list of its rows."""
    for block in re.findall(r"(?:^\|.*\n)+", text, re.MULTILINE):
        header, _, *rows = [
            [cell.strip() for cell in re.split(r"(?<!\\)\|", line)[1:-1]] for line in block.splitlines()
        ]
        yield header, rows


def rows_under(heading, text):
    """The rows of all tables whose first column has this heading."""
    return [row for header, rows in tables(text) if header[0] == heading for row in rows]


def quoted(text):
    return re.findall(r"`([^`\n]+)`", text)


def key_paths(node, schema, path=(), seen=()):
    """Every key of the schema, as the names that lead to it. The user's own names, such as a column's, are "*"."""
    if "$ref" in node and node["$ref"] not in seen:
        yield from key_paths(schema["$defs"][node["$ref"].split("/")[-1]], schema, path, (*seen, node["$ref"]))
    for form in [*node.get("anyOf", []), *([node["items"]] if "items" in node else [])]:
        yield from key_paths(form, schema, path, seen)
    members = dict(node.get("properties", {}))
    if isinstance(node.get("additionalProperties"), dict):
        members["*"] = node["additionalProperties"]
    for name, member in members.items():
        yield (*path, name)
        yield from key_paths(member, schema, (*path, name), seen)


class Keys(Case):
    def setUp(self):
        super().setUp()
        schema = json.loads(self.synthctl("schema").stdout)
        self.paths = set(key_paths(schema, schema))
        self.spec = read("docs/spec.md")

    def keys_under(self, *parent):
        return {path[-1] for path in self.paths if path[:-1] == parent}

    def test_every_key_is_named(self):
        # preparation.md has the forms of a condition and of combine_rows, which it shows as JSON.
        text = self.spec + read("docs/preparation.md")
        named = {word for span in quoted(text) for word in re.findall(r"[$\w]+", span)}
        self.assertEqual({path[-1] for path in self.paths} - {"*"} - named, set())

    def test_the_tables_of_keys_are_those_of_the_schema(self):
        listed = {}
        for header, rows in tables(self.spec):
            if found := re.fullmatch(r"Key(?: of `(\w+)`)?", header[0]):
                parent = (found[1],) if found[1] else ()
                for name in quoted(" ".join(row[0] for row in rows)):
                    path = (*parent, *name.split("."))
                    self.assertIn(path, self.paths)
                    listed.setdefault(parent, set()).add(path[len(parent)])
        self.assertIn((), listed)
        for parent, names in listed.items():
            self.assertEqual(names, self.keys_under(*parent) - {"*"}, parent)

    def test_each_analysis_has_a_row_with_its_options(self):
        rows = {quoted(row[0])[0]: row[1] for row in rows_under("Analysis", self.spec)}
        self.assertEqual(set(rows), self.keys_under("analyses"))
        for analysis, cell in rows.items():
            # The text above the table has `detail`. A cell may also name other analyses and keys, and `false`.
            options = self.keys_under("analyses", analysis) - {"detail"}
            named = {name for name in quoted(cell) if re.fullmatch(r"\w+", name)} - {"true", "false"}
            self.assertEqual(options - named, set(), analysis)
            self.assertEqual(named - options - set(rows) - self.keys_under(), set(), analysis)

    def test_a_dotted_key_on_any_page_exists(self):
        # The result's field `search` has the name of a key.
        fields = {("search", name) for name in self.result(ROOT / "configs/finland.json")["search"]}
        for page in PAGES:
            for span in quoted(page.read_text(encoding="utf-8")):
                path = tuple(step for step in span.split(".") if not step.isdigit())
                is_file = path[-1:] in [("json",), ("csv",), ("tex",), ("svg",)]
                if re.fullmatch(r"\w+(\.\w+)+", span) and path and path[0] in self.keys_under() and not is_file:
                    if page.name == "coming-from.md" and path[0] == "time":  # these are arguments of Synth
                        continue
                    self.assertIn(path, self.paths | fields, page.name)


class Options(Case):
    def setUp(self):
        super().setUp()
        listing = self.synthctl("--help").stdout.split("Subcommands:\n")[1].split("\n\n")[0]
        self.options = {command: self.options_of(command) for command in re.findall(r"^  (\w+)", listing, re.MULTILINE)}

    def options_of(self, *command):
        names = re.findall(r"^  (-\S+)", self.synthctl(*command, "--help").stdout, re.MULTILINE)
        return set(OPTION.findall(" ".join(names)))

    def test_the_tables_have_each_command_with_exactly_its_options(self):
        spec = read("docs/spec.md")
        listed = {quoted(row[0])[0].split()[0]: set() for row in rows_under("Command", spec)}
        for names, commands, _ in rows_under("Option", spec):
            for command in list(listed) if commands == "all" else commands.split(", "):
                listed[command].update(OPTION.findall(names))
        self.assertEqual(listed, self.options)

    def test_every_option_on_any_page_exists(self):
        known = self.options_of().union(*self.options.values())
        named = set()
        for page in PAGES:
            on_page = set(OPTION.findall(page.read_text(encoding="utf-8")))
            internal = {"--hosted"} if page.name == "hosting.md" else set()
            self.assertEqual(on_page - known - FOREIGN_OPTIONS - internal, set(), page.name)
            named |= on_page
        self.assertEqual(known - named, set())

    def test_the_man_page_has_the_same_options(self):
        named = set(OPTION.findall(read("packaging/synthctl.1.in").replace("\\-", "-").replace("\\fB", " ")))
        self.assertEqual(named, self.options_of().union(*self.options.values()))


class Warnings(Case):
    def setUp(self):
        super().setUp()
        self.codes = set(re.findall(r"^  CODE\((\w+)\)", read("src/base/warning_codes.hpp"), re.MULTILINE))
        self.of_program, self.of_packages = read("docs/troubleshooting.md").split("### In R and Python only")

    def explained(self, text):
        return sorted(code for row in rows_under("Code", text) for code in quoted(row[0]))

    def test_each_code_of_the_program_is_raised_and_has_one_row(self):
        raised = {
            code for source in ROOT.glob("src/**/*.cpp") for code in re.findall(r"WarningCode::(\w+)", read(source))
        }
        self.assertEqual(raised, self.codes)
        self.assertEqual(self.explained(self.of_program), sorted(self.codes))

    def test_each_code_of_the_packages_has_one_row(self):
        sources = [*ROOT.glob("bindings/r/R/*.R"), *ROOT.glob("bindings/python/synthctl/*.py")]
        calls = r'(?:raise_warning|SynthctlWarning|SeriousWarning)\((?:event\$code %\|\|% )?"(\w+)"'
        raised = {code for source in sources for code in re.findall(calls, read(source))}
        self.assertEqual(self.explained(self.of_packages), sorted(raised))

    def test_a_warning_on_any_page_exists(self):
        codes = self.codes | set(self.explained(self.of_packages))
        for page in PAGES:
            text = page.read_text(encoding="utf-8")
            in_prose = re.findall(r"\b(?:[Tt]he\s+warning|warns\s+with)\s+`(\w+)`", text)
            in_tables = [
                name for row in rows_under("Code", text) + rows_under("Warning", text) for name in quoted(row[0])
            ]
            self.assertEqual({*in_prose, *in_tables} - codes, set(), page.name)


main()
