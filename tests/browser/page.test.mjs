import assert from "node:assert/strict";
import { join } from "node:path";
import test from "node:test";
import { folder, withPage, write } from "./harness.mjs";

const texts = (page, selector) => page.locator(selector).allTextContents();
const text = async (page, selector) => (await texts(page, selector)).join("\n");
const count = (page, selector) => page.locator(selector).count();
const step = async (page) => Number(await page.inputValue("#slider"));

const pingPong = write("ping.scr", `global protocol Ping(role A, role B) {
  ping(int) from A to B;
  pong() from B to A;
}`);

function ring(size) {
  const roles = Array.from({ length: size }, (_, index) => `Node${index}`);
  const hops = roles.map((role, index) => `    token(int) from ${role} to ${roles[(index + 1) % size]};\n`);
  return write("ring.scr",
    `global protocol Ring(${roles.map((role) => `role ${role}`)}) {\n  rec X {\n${hops.join("")}    continue X;\n  }\n}`);
}

for (const [file, condition] of [["checkout.scr", "send-coherence"], ["audit-log.scr", "receive-coherence"],
  ["cancel-job.scr", "no-mixed-choice"], ["bound-hidden.nuscr", "send-coherence"]]) {
  test(`${file} shows two runs with one view`, () =>
    withPage(file.split(".")[0], { args: ["check", `scenarios/${file}`], code: 1 }, async (page) => {
      assert.match(await text(page, "#verdict"), new RegExp(`${condition}.*cannot tell two runs apart`));
      const [a, b] = await page.locator("#twins .scroller").evaluateAll((boxes) => boxes.map((box) =>
        [...box.querySelectorAll(".event:has(.seen)")].map((event) =>
          [event.querySelector("title").textContent, event.querySelector("circle").getAttribute("cy")])));
      assert.deepEqual(a, b);
      assert.equal(await text(page, "#twins .event.wrong title"), b.at(-1)[0]);
      assert.equal(await text(page, "#chart .event.wrong title"), b.at(-1)[0]);
      assert.ok(await count(page, '#source .marked[data-note*="first run"]'));
      assert.ok(await count(page, '#source .marked[data-note*="second run"]'));
    }));
}

test("a repair is shown with its diff, as text", () => {
  const file = write("untold.scr", `global protocol T(role A, role B, role C) {
  choice at A { // <img src=x>
    yes() from A to B;
    go() from C to B;
  } or {
    no() from A to B;
  }
}`);
  return withPage("repair", { args: ["check", file, "--repair-time", "60"], code: 1 }, async (page) => {
    assert.match(await text(page, "#advice"), /With 1 more message.*tells C that A chose to send yes to B/s);
    assert.deepEqual(await texts(page, "#advice .added"), ["+    chose_yes() from B to C;"]);
    assert.match(await text(page, "#advice .diff"), /<img src=x>/);
    assert.equal(await count(page, "#advice img"), 0);
  });
});

test("each of several problems can be chosen", () =>
  withPage("bidders", { args: ["demo", "scenarios/two-bidders-uninformed.json"], code: 1 }, async (page) => {
    assert.doesNotMatch(await text(page, "#allowed"), /B2 sends succ/);
    await page.click("#violations button:has-text('no-mixed-choice')");
    assert.match(await text(page, "#verdict"), /no-mixed-choice/);
    assert.equal(await count(page, "#chart .event.wrong"), 1);
  }));

test("keys, buttons and the slider step through channels, states and what is allowed", () =>
  withPage("run", { args: ["run", pingPong, "--seed", "1"], code: 0 }, async (page) => {
    const states = () => texts(page, "#machines .current text");
    await page.keyboard.press("Home");
    assert.deepEqual(await states(), ["0", "0"]);
    assert.match(await text(page, "#allowed"), /^A sends ping\(int\) to B line\s2$/);
    await page.keyboard.press("ArrowRight");
    assert.deepEqual(await states(), ["1", "0"]);
    assert.match(await text(page, "#channels"), /^A → Bping\(-?\d+\)$/);
    assert.match(await text(page, "#allowed"), /^B receives ping\(-?\d+\) from A line\s2$/);
    await page.click("#next");
    assert.equal(await text(page, "#channels"), "All are empty.");
    await page.locator("#slider").fill("3");
    assert.match(await text(page, "#source .current"), /pong/);
    await page.keyboard.press("ArrowLeft");
    assert.equal(await step(page), 2);

    await page.clock.install();
    await page.clock.pauseAt(Date.now() + 3_600_000);
    await page.keyboard.press("Space");
    await page.clock.runFor(1000);
    await page.keyboard.press("Space");
    await page.clock.runFor(5000);
    assert.equal(await step(page), 3);
    await page.click("#play");
    await page.clock.runFor(5000);
    assert.deepEqual([await step(page), await text(page, "#play")], [4, "Play"]);
  }));

test("a deadlock shows who waits for whom, and replays", async () => {
  const impl = ["--impl", `A=python3 ${write("shy.py", 'import parley\nparley.run(lambda _: parley.receive("B"))')}`];
  const saved = join(folder, "saved.json");
  const check = async (page) => {
    assert.match(await text(page, "h1"), /^Deadlock/);
    assert.deepEqual(await texts(page, "#failure li"), ["A waits for a message from B", "B waits for ping(int) from A"]);
    assert.equal(await count(page, "#failure .arrow"), 2);
  };
  await withPage("deadlock", { args: ["fuzz", pingPong, ...impl, "--save", saved], code: 1 }, async (page) => {
    await check(page);
    assert.match(await text(page, "#replay pre"), /^parley replay .*saved\.json --impl 'A=python3 /);
  });
  await withPage("replay", { args: ["replay", saved, ...impl], code: 1 }, check);
});

test("a wrong guess by canonical machines shows the deadlock that follows", () =>
  withPage("failover", { args: ["simulate", "scenarios/failover.scr", "--seed", "1"], code: 1 }, async (page) => {
    assert.match(await text(page, "#failure"), /ends in a deadlock.*waits for.*never reads/);
    assert.equal(await count(page, "#chart .event.wrong"), 1);
  }));

test("a passing campaign draws its coverage", () =>
  withPage("campaign", { args: ["simulate", "scenarios/order.nuscr", "--runs", "1", "--seed", "3"], code: 0 }, async (page) => {
    const [taken, missed] = [await count(page, "#coverage .taken"), await count(page, "#coverage .missed")];
    assert.ok(taken > 0 && missed > 0);
    assert.match(await text(page, "#report"), new RegExp(`Covered ${taken} of ${taken + missed} `));
    assert.equal(await count(page, "#source .marked"), missed);
    assert.equal(await text(page, "#replay pre"), "parley simulate scenarios/order.nuscr --seed 3 --runs 1");
  }));

test("a monitored receive from an empty channel is the failing event", () => {
  const log = write("log.jsonl", JSON.stringify({ event: "receive", from: "A", to: "B", label: "ping", values: [7] }));
  return withPage("monitor", { args: ["monitor", pingPong, log], code: 1 }, async (page) => {
    assert.equal(await text(page, "#chart .event.wrong title"), "B receives ping(7) from A");
  });
});

test("names, labels and standard error stay text", () => {
  const [a, b] = ["</script><img src=x>", "\"'&amp;\\N\u202e{{data}}"];
  const label = "<!--<script>\0]]>";
  const protocol = write("hostile.json", JSON.stringify({
    format: "parley-protocol/1", name: "</title><b>", roles: [b, a], initial: "<i>", final: ["&lt;"],
    transitions: [{ from: "<i>", to: "&lt;", sender: b, receiver: a, label }],
  }, null, 1));
  const program = write("noisy.py", 'import os\nos.write(2, b"</pre><img src=y>\\xff\\0")\nos._exit(3)');
  return withPage("hostile", { args: ["fuzz", protocol, "--impl", `${b}=python3 ${program}`], code: 1 }, async (page) => {
    const shown = b.replace("\u202e", "\\u202e");
    assert.deepEqual(await texts(page, "#chart .lanes title"), [shown, a]);
    assert.ok((await texts(page, "#coverage .edge text")).includes(`${shown} -> ${a}: <!--<script>\\x00]]>`));
    assert.ok((await texts(page, "#machines .edge text")).some((line) => line.includes(shown)));
    assert.equal(await text(page, "#stderr"), "</pre><img src=y>\\xff\\x00");
    assert.deepEqual([await count(page, "img, b, i"), await count(page, "script")], [0, 2]);
  });
});

test("without Graphviz the rest is shown", () =>
  withPage("no-graphviz", { args: ["run", pingPong], code: 0, env: { PATH: folder } }, async (page) => {
    assert.match(await text(page, "#machines .notice"), /Install Graphviz/);
    assert.deepEqual(await texts(page, "#machines h3 .hint"), ["in state 2", "in state 2"]);
    assert.equal(await count(page, "#chart .event"), 4);
  }));

test("a graph that is too large is left out", () => {
  const long = write("long.scr", `global protocol Long(role A, role B, role C) {
${"  more() from A to B;\n".repeat(500)}  done() from B to C;\n}`);
  return withPage("too-large", { args: ["simulate", long, "--runs", "1"], code: 0 }, async (page) => {
    assert.match(await text(page, "#machines .notice"), /^A: Too large to draw.*\nB: Too large to draw/);
    assert.match(await text(page, "#coverage .notice"), /Too large to draw/);
    assert.equal(await count(page, "#machines svg"), 1);
  });
});

test("results with no run replace the page too", async () => {
  await withPage("implementable", { args: ["check", "scenarios/two-bidders.json"], code: 0 }, async (page) => {
    assert.equal(await count(page, "#machines svg"), 3);
  });
  await withPage("ill-formed", { args: ["check", "scenarios/two-bidders-two-senders.json"], code: 2 }, async (page) => {
    assert.match(await text(page, ".badge"), /ill-formed/);
    assert.equal(await count(page, "#source .marked"), 1);
  });
  await withPage("unknown", { args: ["check", "scenarios/two-bidders.json", "--timeout", "1e-9"], code: 3 }, async (page) => {
    assert.match(await text(page, ".badge"), /unknown/);
  });
  await withPage("error", { args: ["check", write("broken.scr", "global protocol {")], code: 2 }, async (page) => {
    assert.match(await text(page, "h1"), /broken\.scr:1/);
  });
});

test("12 roles and 5,000 events keep the names and the current event in sight", () =>
  withPage("large", { args: ["run", ring(12), "--max-steps", "5000"], code: 0 }, async (page) => {
    assert.equal(await count(page, "#chart .event"), 5000);
    assert.ok(await page.isHidden("#cut"));
    await page.locator("#slider").fill("2500");
    const [box, names, event] = await Promise.all(["#chart", "#chart .lanes", '#chart [data-index="2499"] circle']
      .map((selector) => page.locator(selector).boundingBox()));
    assert.ok(Math.abs(names.y - box.y) < 2);
    assert.ok(event.y > names.y + names.height && event.y < box.y + box.height);
    assert.equal(await count(page, "#machines .current"), 12);
  }));

test("a late failure in a large machine is in sight, and its event has one number", () => {
  const labels = Array.from({ length: 30 }, (_, index) => `m${index}`);
  const protocol = write("long.scr", `protocol P(role A, role B) { ${labels.map((m) => `${m}() from A to B;`).join("\n")} }`);
  const sends = [...labels.slice(0, 25), "m0"].map((label) => JSON.stringify({ event: "send", from: "A", to: "B", label }));
  return withPage("late", { args: ["monitor", protocol, write("long.jsonl", sends.join("\n"))], code: 1 }, async (page) => {
    for (const [outer, inner] of [["#chart", "#chart .tip.wrong"], [".lost .drawing", ".lost .current"]]) {
      const [box, part] = await Promise.all([outer, inner].map((selector) => page.locator(selector).boundingBox()));
      assert.ok(part.y > box.y && part.y + part.height < box.y + box.height, inner);
    }
    assert.equal(await text(page, ".lost .current text"), "25");
    for (const selector of ["#verdict", "#position", "#now"]) assert.match(await text(page, selector), /event 25\b/i);
  });
});

for (const [events, isInferred] of [[6001, false], [500_001, true]]) {
  test(`a run of ${events} events keeps its end`, () =>
    withPage(`cut-${events}`, { args: ["run", ring(3), "--max-steps", `${events}`], code: 0 }, async (page) => {
      const notice = await text(page, "#cut");
      assert.ok(notice.includes(`first ${(events - 5000).toLocaleString("en")} events`), notice);
      assert.equal(notice.includes("inferred"), isInferred);
      await page.keyboard.press("Home");
      assert.equal(await count(page, "#channels .chip"), 1);
      assert.equal(await count(page, "#machines .current"), 3);
    }));
}
