import assert from "node:assert/strict";
import test from "node:test";
import { withPage, write } from "./harness.mjs";

const texts = (page, selector) => page.locator(selector).allTextContents();
const text = async (page, selector) => (await texts(page, selector)).join("\n");
const count = (page, selector) => page.locator(selector).count();

const ballot = ["tests/formats/protocol-2.json", "tests/formats/trace-2.jsonl"];
const quorum = ["scenarios/quorum.scr", "--set", "N=2"];

test("a chart names the branches, and shows a time-out with its lost message", () =>
  withPage("branches", { args: ["monitor", ...ballot], code: 0 }, async (page) => {
    const titles = await texts(page, "#chart .event title");
    assert.equal(titles[0], "Chair sends ask to Voter[2] in branch Voter[2]");
    assert.equal(titles.at(-1), "Clerk receives tally(1) from Chair");
    assert.deepEqual(await texts(page, "#chart .event.timeout title"),
      ["Chair gives up on Voter[2] in branch Voter[2]"]);
    assert.equal(await count(page, "#chart .arrow.unread"), 1);
    assert.match(await text(page, "body"), /N = 2/);
  }));

test("stepping offers every branch and the time-out, and a lost message is in no channel", () =>
  withPage("stepping", { args: ["monitor", ...ballot], code: 0 }, async (page) => {
    await page.keyboard.press("Home");
    assert.match(await text(page, "#allowed"), /Chair sends ask to Voter\[1\].*Chair sends ask to Voter\[2\]/);
    await page.locator("#slider").fill("4");
    assert.match(await text(page, "#allowed"), /Chair gives up on Voter\[2\]/);
    assert.match(await text(page, "#allowed"), /Chair receives aye from Voter\[1\]/);
    await page.locator("#slider").fill("8");
    assert.equal(await text(page, "#channels"), "All are empty.");
  }));

test("a sender that cannot know of a time-out is shown both runs", () =>
  withPage("late-receipt", { args: ["check", "scenarios/late-receipt.scr"], code: 1 }, async (page) => {
    assert.match(await text(page, "#verdict"), /send-coherence/);
    assert.deepEqual(await texts(page, "#twins .event.timeout title"), ["Shop gives up on Bank"]);
    assert.equal(await text(page, "#twins .event.wrong title"), "Bank sends refund to Buyer");
  }));

test("branches that block each other show the deadlock", () => {
  const stuck = write("stuck.scr", `global protocol Stuck(role A, role B, role C) {
  par { a() from B to C; a() from A to C; } and { b() from A to C; b() from B to C; }\n}`);
  return withPage("stuck", { args: ["check", stuck], code: 1 }, async (page) => {
    assert.match(await text(page, "#verdict"), /deadlock/i);
    assert.match(await text(page, "#failure"), /C waits for/);
    assert.deepEqual([await count(page, "#chart .event"), await count(page, "#chart .arrow.unread")], [4, 4]);
  });
});

test("a violation that only a search finds marks its event", () => {
  const astray = write("astray.scr", `global protocol Astray(role A, role B, role C) {
  choice at A { par { x() from A to B; } and { y() from A to C; z() from C to B; } }
  or { n() from A to C; z() from C to B; w() from B to A; }\n}`);
  return withPage("astray", { args: ["check", astray], code: 1 }, async (page) => {
    assert.equal(await text(page, "#chart .event.wrong title"), "B sends w to A");
  });
});

test("a failed assertion is quoted", () =>
  withPage("assertion", { args: ["replay", "tests/formats/failure-2.json"], code: 1 }, async (page) => {
    assert.match(await text(page, "h1"), /assertion 'votes == N/);
    assert.equal(await count(page, "#chart .event.timeout"), 2);
  }));

test("coverage counts messages and time-outs, and not the forks and joins", () =>
  withPage("quorum", { args: ["simulate", ...quorum, "--seed", "1"], code: 0 }, async (page) => {
    assert.equal(await text(page, "#coverage h2"), "Coverage: 9 of 9 transitions taken");
    assert.deepEqual([await count(page, "#coverage .missed"), await count(page, "#source .marked")], [0, 0]);
    assert.match(await text(page, "#replay pre"), /--set N=2/);
  }));
