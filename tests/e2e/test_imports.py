"""Scribble's `import`."""
import shutil

from harness import SCENARIOS, ParleyTest

PAY = "module lib.Pay;\naux global protocol Pay(role A, role B) {\n  pay() from A to B;\n}\n"


class Imports(ParleyTest):
    def module(self, path, text):
        (self.folder / path).parent.mkdir(parents=True, exist_ok=True)
        return self.write(path, text)

    def main(self, imports="import lib.Pay;", call="lib.Pay.Pay(A, B)"):
        return self.module("my root/app/Main.scr", f"module app.Main;\n{imports}\n"
                           f"global protocol Main(role A, role B, role C) {{ do {call}; }}\n")

    def test_a_module_is_found_from_the_root_by_each_of_its_names(self):
        self.module("my root/lib/Pay.scr", "").write_bytes(PAY.encode("utf-16"))
        for imports, call in (("", "lib.Pay.Pay"), ("", "Pay.Pay"), (" as Till", "Till.Pay")):
            with self.subTest(call):
                self.assertIn("pay", self.parley("synth", self.main(f"import lib.Pay{imports};", call + "(A, B)")).stdout)

    def test_the_root_may_lie_above_the_current_folder(self):
        self.module("my root/lib/Pay.scr", PAY)
        self.folder = self.main().parent
        self.expect("implementable", "check", "Main.scr")

    def test_the_import_path_comes_before_the_root(self):
        self.module("my root/lib/Pay.scr", PAY)
        self.module("other/lib/Pay.scr", PAY.replace("pay()", "barter()"))
        self.assertIn("barter", self.parley("synth", self.main(), "--import-path", "other").stdout)

    def test_modules_may_import_each_other(self):
        self.module("my root/lib/Pay.scr", PAY.replace(";", ";\nimport app.Main;", 1))
        self.expect("implementable", "check", self.main())

    def test_a_missing_module_names_where_it_was_sought(self):
        self.assertRegex(self.expect("error", "check", self.main())["message"],
                         r"Main\.scr:2:8: .*my root/lib/Pay\.scr.*--import-path")

    def test_a_fault_is_placed_in_the_imported_file(self):
        self.module("my root/lib/Pay.scr", PAY.replace("to B", "to b"))
        self.assertRegex(self.expect("ill-formed", "check", self.main())["message"], r"Pay\.scr:3:.*mean 'B'")

    def test_a_saved_failure_replays_without_the_files(self):
        self.module("my root/lib/Shop.scr", "module lib.Shop;\n" + (SCENARIOS / "checkout.scr").read_text())
        self.module("my root/lib/Pay.scr", PAY)
        main = self.main("import lib.Pay; import lib.Shop;", "Pay.Pay(A, B); do Shop.Checkout(A, B, C)")
        found = self.expect("fail", "simulate", main, "--seed", 1, "--save", "failure.json")
        shutil.rmtree(self.folder / "my root")
        self.assertEqual(self.expect("fail", "replay", "failure.json")["failure"]["message"], found["failure"]["message"])
