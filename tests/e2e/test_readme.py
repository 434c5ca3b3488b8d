"""The README's commands work, and the output that it quotes is the tour's."""
import re
import shlex

from harness import PARLEY, ROOT, SCENARIOS, ParleyTest


def readme_lines(language):
    blocks = re.findall(rf"^```{language}\n(.*?)^```", (ROOT / "README.md").read_text(encoding="utf-8"), re.M | re.S)
    return "".join(blocks).splitlines()


class Readme(ParleyTest):
    def test_the_tour_prints_what_the_readme_quotes(self):
        tour = self.execute([ROOT / "scripts" / "tour", PARLEY]).stdout
        self.assertNotIn("\x1b", tour)
        self.assertEqual(re.findall(r"^\$ parley (\w+)", tour, re.M),
                         ["check", "synth", "run", "simulate", "check", "demo", "repair", "run"])
        quoted = [line for line in readme_lines("console") if line not in ("", "...")]
        self.assertTrue(quoted)
        printed = [line.rstrip() for line in tour.splitlines()]
        for line in quoted:
            self.assertIn(line, printed)

    def test_the_page_on_repair_quotes_its_command(self):
        (self.folder / "scenarios").symlink_to(SCENARIOS)
        command, quoted = re.findall(r"^```console\n\$ parley (.*?)\n(.*?)^```", (ROOT / "docs" / "repair.md").read_text(), re.M | re.S)[0]
        self.assertEqual(self.parley(*command.split()).stdout, quoted)

    def test_the_commands_work(self):
        (self.folder / "scenarios").symlink_to(SCENARIOS)
        commands = [line for line in readme_lines("sh") if line.startswith("build/parley ")]
        self.assertTrue(commands)
        for line in commands:
            with self.subTest(line):
                stated = re.search(r"#.*exits (\d)", line)
                script = line.replace("build/parley", shlex.quote(PARLEY))
                self.execute(["bash", "-o", "pipefail", "-c", script], code=int(stated[1]) if stated else 0)
