// Runs three services under the real OpenTelemetry SDK, and judges the spans that they export.
import assert from "node:assert/strict";
import { fork, spawnSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer, get } from "node:http";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { text } from "node:stream/consumers";
import test, { after } from "node:test";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("../..", import.meta.url));
const executable = resolve(process.env.PARLEY ?? join(root, "build/parley"));
const folder = mkdtempSync(join(tmpdir(), "parley-otel-"));
after(() => rmSync(folder, { recursive: true }));
const hour = 3_600_000;
const orders = 60;

/** Places all orders at once. Returns what a collector would write, and the traces of the express orders. */
async function trade({ shipsExpressAtOnce = false, clocks = {} }) {
  const lines = [];
  const collector = createServer(async (request, response) => {
    lines.push(await text(request));
    response.end("{}");
  }).listen(0, "127.0.0.1");
  await once(collector, "listening");
  const ports = {};
  const children = [];
  try {
    for (const name of ["payments", "shipping", "shop"]) {
      const settings = { name, collector: collector.address().port, ports, clockOffset: clocks[name] ?? 0, shipsExpressAtOnce };
      const child = fork(join(root, "tests/otel/service.cjs"), [JSON.stringify(settings)],
        { env: { OTEL_SEMCONV_STABILITY_OPT_IN: "http" }, timeout: 120_000 });
      children.unshift(child);
      [ports[name]] = await once(child, "message");
    }
    const isExpress = (order) => order % 5 === 0;
    const traces = await Promise.all(Array.from({ length: orders }, async (_, order) => {
      const path = `/order?cents=${100 + order}${isExpress(order) ? "&express" : ""}`;
      const [response] = await once(get({ host: "127.0.0.1", port: ports.shop, path, agent: false }), "response");
      return text(response);
    }));
    return { lines, express: traces.filter((_, order) => isExpress(order)).sort() };
  } finally {
    for (const child of children.filter((each) => each.connected)) {
      child.disconnect();
      await once(child, "exit");
    }
    collector.close();
  }
}

function judge(spans, ...flags) {
  writeFileSync(join(folder, "spans.json"), spans);
  const args = ["scenarios/logs/order.scr", join(folder, "spans.json"), "--map", "scenarios/logs/spans.toml"];
  const done = spawnSync(executable, ["monitor", ...args, "--complete", "--json", ...flags],
    { cwd: root, encoding: "utf8", timeout: 120_000 });
  const report = JSON.parse(done.stdout);
  assert.equal(done.status, { pass: 0, fail: 1 }[report.result], done.stdout + done.stderr);
  return report;
}

const batchesOf = (lines) => lines.flatMap((line) => JSON.parse(line).resourceSpans);
const asLines = (lines) => lines.join("\n") + "\n";
const asOneDocument = (lines) => JSON.stringify({ resourceSpans: batchesOf(lines).reverse() }, null, 2);

/** How many hours the first span of a service is ahead of the true time. */
function hoursAhead(lines, service) {
  const { scopeSpans } = batchesOf(lines).find(({ resource }) =>
    resource.attributes.some(({ value }) => value.stringValue === service));
  return Math.round((Number(scopeSpans[0].spans[0].startTimeUnixNano) / 1e6 - Date.now()) / hour) || 0;
}

for (const clocks of [{}, { payments: hour }, { payments: -hour }, { shipping: -hour }]) {
  const setting = `with the clocks ${JSON.stringify(clocks)}`;

  test(`correct services pass, ${setting}`, async () => {
    const { lines } = await trade({ clocks });
    for (const service of ["payments", "shipping"]) assert.equal(hoursAhead(lines, service), (clocks[service] ?? 0) / hour);
    for (const report of [judge(asLines(lines)), judge(asOneDocument(lines)), judge(asLines(lines), "--only", "Shop")])
      assert.deepEqual(report.sessions, { total: orders, finished: orders, open: 0, failed: 0, unknown: 0 });
  });

  test(`exactly the orders that ship before their payment fail, ${setting}`, async () => {
    const { lines, express } = await trade({ clocks, shipsExpressAtOnce: true });
    for (const report of [judge(asLines(lines)), judge(asOneDocument(lines))]) {
      assert.deepEqual(report.failures.map(({ session }) => session).sort(), express);
      assert.equal(report.sessions.finished, orders - express.length);
      assert.deepEqual(report.causes.map(({ count, example }) => [count, example.role]), [[express.length, "Shop"]]);
    }
  });
}
