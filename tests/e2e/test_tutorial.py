"""The tutorial's commands work in order, and what it quotes is real."""
import re
import shlex

from harness import PARLEY, ROOT, SCENARIOS, ParleyTest

PROGRAMS = SCENARIOS / "programs"


def blocks(language):
    text = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8")
    return "".join(re.findall(rf"^```{language}\n(.*?)^```", text, re.M | re.S))


class Tutorial(ParleyTest):
    def test_the_listings_are_the_files(self):
        for language, name in (("scribble", "quote.scr"), ("python", "shop_buggy.py")):
            self.assertEqual(blocks(language), (PROGRAMS / name).read_text().split("\n", 1)[1])

    def test_the_commands_find_replay_and_fix_the_bug(self):
        (self.folder / "scenarios").symlink_to(SCENARIOS)
        printed = []
        for line in blocks("sh").splitlines():
            stated = re.search(r"# exits (\d)", line)
            script = line.replace("build/parley", shlex.quote(PARLEY))
            printed += self.execute(["bash", "-c", script], code=int(stated[1]) if stated else 0).stdout.splitlines()
        quoted = [line for line in blocks("console").splitlines() if line not in ("", "...")]
        self.assertTrue(quoted)
        for line in quoted:
            self.assertIn(line, [each.rstrip() for each in printed])
        fixed, sample = (path.read_text().split("\n", 1)[1] for path in (self.folder / "shop.py", PROGRAMS / "shop.py"))
        self.assertEqual(fixed, sample)

    def test_the_bug_is_that_the_two_numbers_are_swapped(self):
        shop = "Shop=" + shlex.join(["python3", str(PROGRAMS / "shop_buggy.py")])
        trace = self.expect("fail", "fuzz", PROGRAMS / "quote.scr", "--impl", shop, "--seed", 1)["failure"]["trace"]
        found = {each["from"]: each["values"][0] for each in trace if each["label"] == "found"}
        self.assertEqual((trace[-1]["label"], trace[-1]["values"]), ("offer", [found["Pricing"], found["Stock"]]))
