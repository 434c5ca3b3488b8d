import assert from "node:assert/strict";
import test from "node:test";
import { withPage, write } from "./harness.mjs";

const steps = { charge: { msg: "charging card", cents: 5 }, declined: { msg: "payment answered", status: 402 },
  ship: { msg: "asking for delivery" } };
const lines = (id, ...names) => names.map((name) => `${JSON.stringify({ ...steps[name], order: { id } })}\n`).join("");
const monitor = (log) => ["monitor", "scenarios/logs/order.scr", write("shop.log", log), "--map", "scenarios/logs/shop.toml"];

test("each cause has its count, its example and its lines", () => {
  const log = lines("<i>a</i>", "charge", "ship") + lines("b", "charge", "declined", "ship") + lines("c", "charge", "ship");
  return withPage("sessions", { args: monitor(log), code: 1 }, async (page) => {
    const tabs = page.locator("#violations button");
    assert.deepEqual((await tabs.allTextContents()).map((title) => title.match(/\d+ sessions?/)[0]), ["2 sessions", "1 session"]);
    assert.match(await page.locator("#example").textContent(), /session '<i>a<\/i>'.*shop\.log:1, 2/);
    assert.equal(await page.locator("#chart .event").count(), 2);
    assert.match(await page.locator("#allowed").textContent(), /Shop receives confirmed from Payments/);
    await tabs.last().click();
    assert.match(await page.locator("#example").textContent(), /session 'b'.*shop\.log:3, 4, 5/);
    assert.equal(await page.locator("#chart .event").count(), 3);
  });
});

test("a failure on a wire shows the bytes of each event", () => {
  const server = "S=/usr/bin/python3 tests/e2e/wire_program.py stdio_server wrong";
  const protocol = write("wired.scr", "protocol P(role C, role S) { double(n: int{n == 6}) from C to S; is(m: int{m == 12}) from S to C; }");
  const wire = write("wired.toml", `format = "parley-wire/1"\n[[link]]\nclient = "C"\nserver = "S"\ntransport = "stdio"
    messages = { double.text = "<b> {0}", is.text = "is {0}" }`);
  return withPage("wire", { args: ["fuzz", protocol, "--wire", wire, "--impl", server], code: 1 }, async (page) => {
    assert.equal(await page.locator("#bytes").textContent(), "is 13\\n");
    await page.locator("#slider").fill("1");
    assert.equal(await page.locator("#bytes").textContent(), "<b> 6\\n");
  });
});

test("a log that passes shows its counts", () =>
  withPage("sessions-pass", { args: monitor(lines("a", "charge", "declined")), code: 0 }, async (page) => {
    assert.match(await page.locator("#verdict").textContent(), /1 session kept to Order as seen by Shop/);
  }));
