import sys

from harness import ROOT, Case, main

PRIVATE = "namespace {\n\nNames names_of(const Files& files) {}\n\n}  // namespace\n"
PUBLIC = "Names names_of(const Units& units);\n"


class Namesakes(Case):
    def check(self, status):
        return self.call(sys.executable, ROOT / "scripts/namesakes.py", self.dir, status=status).stderr

    def test_a_private_function_may_overload_only_those_of_its_own_header(self):
        self.write("a.cpp", PRIVATE)
        self.write("a.hpp", PUBLIC)
        self.write("member.hpp", "struct Units {\n  Names names_of() const;\n};\n")
        self.check(0)
        for name, text in [("b.hpp", PUBLIC), ("b.cpp", PRIVATE)]:
            other = self.write(name, text)
            self.assertIn(f"names_of has a namesake in {other}", self.check(1))
            other.unlink()


main()
