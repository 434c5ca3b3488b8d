"""parley as a subproject, fetched from a git repository of the working tree's files."""
import shutil

from consumer_harness import ConsumerTest, run
from harness import ROOT


class FetchContent(ConsumerTest):
    def make_repository(self):
        repository = self.folder / "repository"
        shutil.copytree(ROOT, repository, ignore=shutil.ignore_patterns(".*", "build", "build-*", "node_modules"))
        git = ["git", "-C", repository, "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        run(*git, "init", "--initial-branch=main")
        run(*git, "add", ".")
        run(*git, "commit", "--no-gpg-sign", "--message=Snapshot")
        return repository

    def test_a_parent_gets_the_library_and_nothing_else(self):
        self.configure_consumer(f"-DPARLEY_URL={self.make_repository().as_uri()}",
                                without=["CLI11", "GTest", "rapidcheck"])
        cache = (self.build / "CMakeCache.txt").read_text()
        self.assertRegex(cache, r"(?m)^CMAKE_BUILD_TYPE:STRING=$")
        self.assertNotRegex(cache, r"(?m)^(MPI|CPACK)_")
        self.assertNotIn("_tests", run("ninja", "-C", self.build, "-t", "targets", "all"))
        self.assert_consumer_works()
        run("cmake", "--install", self.build, "--prefix", self.folder / "prefix")
        self.assertFalse((self.folder / "prefix").exists())
