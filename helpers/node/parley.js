// Plays a role under `parley fuzz`, `run`, `replay` or `node`: write a function and pass it to `run`.
"use strict";
const fs = require("node:fs");

/**
 * Moves a standard descriptor to a number of its own, and opens `replacement` in its place. Node.js has no dup2, but
 * Linux opens a descriptor's file again, at the lowest free number.
 */
function takeOver(descriptor, mode, replacement) {
  let moved;
  try {
    moved = fs.openSync(`/proc/self/fd/${descriptor}`, mode);
  } catch {
    return descriptor; // a socket cannot be opened again
  }
  fs.closeSync(descriptor);
  try {
    fs.openSync(replacement, mode);
  } catch {
    fs.openSync("/dev/null", mode);
  }
  return moved;
}

// The line protocol is kept from the program and its children. A second copy of this module shares the descriptors.
const { input, output } = (process[Symbol.for("parley.descriptors")] ??= {
  input: takeOver(0, "r", "/dev/null"),
  output: takeOver(1, "a", "/proc/self/fd/2"),
});
Object.defineProperty(process, "stdout", { configurable: true, get: () => process.stderr });
for (const name of ["log", "info", "debug"]) console[name] = console.error;

/** Unwinds the role when its run is over. A `catch` should throw it on. */
class Stop {}

/** The role has given up on `from`, whose next message is lost to it. */
class Timeout extends Error {
  constructor(from) {
    super(`gave up on ${from}`);
    this.name = "Timeout";
    this.from = from;
  }
}

const chunk = Buffer.allocUnsafe(65536);
const pause = new Int32Array(new SharedArrayBuffer(4));
let unread = Buffer.alloc(0);
let state = "idle";
let others = [];

/** Other code in the process may have made the descriptor non-blocking. */
function blocking(transfer) {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if (error.code !== "EAGAIN" && error.code !== "EINTR") throw error;
      Atomics.wait(pause, 0, 0, 1);
    }
  }
}

/** An integer that a Number would round becomes a BigInt. */
function decode(line) {
  if (!/\d{16}/.test(line)) return JSON.parse(line);
  let mark = "bigint";
  while (line.includes(mark)) mark += "_";
  const marked = line.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g, (token) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `{"${mark}":"${token}"}` : token,
  );
  return JSON.parse(marked, (_, value) => (value?.[mark] === undefined ? value : BigInt(value[mark])));
}

function encode(value) {
  if (typeof value === "bigint") return String(value);
  if (typeof value === "number" && !Number.isFinite(value)) throw new RangeError(`JSON has no ${value}`);
  // Past 2^53 a Number is a float, and must not pass for an exact integer.
  if (typeof value === "number" && Math.abs(value) > Number.MAX_SAFE_INTEGER) return value.toExponential();
  if (typeof value?.toJSON === "function") return encode(value.toJSON());
  if (Array.isArray(value)) return `[${Array.from(value, encode)}]`;
  if (value !== null && typeof value === "object") {
    const members = Object.entries(value).filter(([, item]) => item !== undefined);
    return `{${members.map(([key, item]) => `${JSON.stringify(key)}:${encode(item)}`)}}`;
  }
  const text = JSON.stringify(value);
  if (text === undefined) throw new TypeError(`cannot send a value of type ${typeof value}`);
  return text;
}

function hear() {
  let end;
  while ((end = unread.indexOf("\n")) < 0) {
    const count = blocking(() => fs.readSync(input, chunk, 0, chunk.length, null));
    if (count === 0) return null;
    unread = Buffer.concat([unread, chunk.subarray(0, count)]);
  }
  const line = unread.toString("utf8", 0, end);
  unread = unread.subarray(end + 1);
  return decode(line);
}

function say(request) {
  if (state === "idle") throw new Error("send, receive and choose work only inside parley.run");
  if (state === "stopped") throw new Stop();
  const bytes = Buffer.from(`${encode(request)}\n`);
  for (let written = 0; written < bytes.length; ) written += blocking(() => fs.writeSync(output, bytes, written));
}

function ask(request) {
  say(request);
  const answer = hear();
  if (answer !== null && answer.type !== "stop") return answer;
  state = "stopped";
  throw new Stop();
}

/** Never waits. */
function send(to, label = "", ...values) {
  say({ type: "send", to, label, values });
}

/** For two messages that differ only by types that the values do not show. */
function sendTyped(to, label, types, ...values) {
  say({ type: "send", to, label, values, types });
}

/**
 * `receive("A", "B", { mayEnd, only, timeoutMs })` gives the next `{ from, label, values }` from one of the named
 * roles or families, or with none named from anyone. With `mayEnd` the role is content if nothing more comes. A message
 * that `only` refuses stays at the head of its channel, and the wait goes on without that channel. With `timeoutMs`
 * the role is ready to give up on any one of the senders, which throws `Timeout`.
 */
function receive(...senders) {
  const names = senders.flat();
  const { mayEnd, only, timeoutMs } = typeof names.at(-1) === "object" ? names.pop() : {};
  let request = { type: "receive", from: names.length > 0 ? names : undefined, may_end: mayEnd };
  if (timeoutMs !== undefined) request = { ...request, timeout: request.from ?? others, seconds: timeoutMs / 1000 };
  for (;;) {
    const { type, from, label, values } = ask(request);
    if (type === "timeout") throw new Timeout(from);
    const message = { from, label, values };
    if (!only || only(message)) return message;
    request = { type: "defer" };
  }
}

/** A number that parley picks, replays and shrinks. Both ends are included. */
function choose(min, max) {
  if (min > max) throw new RangeError(`choose(${min}, ${max}) has nothing to choose from`);
  return ask({ type: "choose", min, max }).value;
}

/** Awaits `play(start, { isLive, hasArrivals, others })` for each run. */
async function serve(role, play) {
  if (typeof role !== "function" || role.constructor.name.includes("Generator")) {
    console.error("parley.run takes a plain or async function, not a generator or the result of a call");
    process.exit(1);
  }
  for (let start; (start = hear()) !== null; ) {
    state = "running";
    others = start.roles.filter((name) => name !== start.role);
    try {
      const setting = { isLive: start.live === true, hasArrivals: start.arrivals === true, others };
      await play({ role: start.role, roles: start.roles, seed: start.seed }, setting);
      say({ type: "done" });
    } catch (error) {
      if (error instanceof Stop) continue;
      console.error(error);
      process.exit(1);
    }
  }
}

/** Calls `role({ role, roles, seed })`, which may be async, once for each run, until parley has no more. */
function run(role) {
  return serve(role, (start) => role(start));
}

module.exports = { Stop, Timeout, choose, receive, run, send, sendTyped };
module.exports[Symbol.for("parley.link")] = { ask, serve };
