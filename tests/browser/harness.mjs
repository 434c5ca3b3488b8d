// Runs the executable that PARLEY names, and opens its pages in the Chromium on the PATH.
// If PARLEY_SCREENSHOTS names a folder, a light and a dark picture of each page go there.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { after, before } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const root = fileURLToPath(new URL("../..", import.meta.url));
const executable = resolve(process.env.PARLEY ?? join(root, "build/parley"));
export const folder = mkdtempSync(join(tmpdir(), "parley-page-"));
let browser;

before(async () => {
  const executablePath = process.env.PATH.split(delimiter).map((each) => join(each, "chromium")).find(existsSync);
  assert.ok(executablePath, "chromium is not on the PATH");
  const args = ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync"];
  browser = await chromium.launch({ executablePath, args });
});

after(async () => {
  await browser?.close();
  rmSync(folder, { recursive: true });
});

export function write(name, content) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** Checks the page that `parley ARGS` writes, and that it logs nothing and requests nothing. */
export async function withPage(name, { args, code, env }, check) {
  const file = join(folder, `${name}.html`);
  const done = spawnSync(executable, [...args, "--html", file], { cwd: root, env, encoding: "utf8", timeout: 120_000 });
  assert.equal(done.status, code, done.stdout + done.stderr);

  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  const url = pathToFileURL(file).href;
  const complaints = [];
  page.on("console", (message) => complaints.push(message.text()));
  page.on("pageerror", (error) => complaints.push(error.stack));
  page.on("request", (request) => request.url() === url || complaints.push(request.url()));
  try {
    await page.goto(url);
    assert.deepEqual(complaints, []);
    for (const colorScheme of process.env.PARLEY_SCREENSHOTS ? ["dark", "light"] : []) {
      await page.emulateMedia({ colorScheme });
      await page.screenshot({ path: join(process.env.PARLEY_SCREENSHOTS, `${name}-${colorScheme}.png`), fullPage: true });
    }
    await check(page);
    assert.deepEqual(complaints, []);
  } finally {
    await page.close();
  }
}
