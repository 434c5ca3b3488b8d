// Reads the data that parley put in the page, and shows the parts that it has.
import { showAdvice } from "./advice.js";
import { byId, fill, grouped, html } from "./dom.js";
import { showFailure } from "./failure.js";
import { showCoverage, showMachines } from "./graphs.js";
import { showPlayer } from "./player.js";
import { showSource } from "./source.js";
import { showTwins } from "./twins.js";

const page = JSON.parse(byId("data").textContent);
const resultWords = page.result.replace("not-", "not ");

function verdictSentence(violation) {
  if (violation) {
    return `${page.roles[violation.role]} cannot tell two runs apart: in one it ${violation.dutyA}, ` +
      `and in the other it ${violation.dutyB}.`;
  }
  if (page.failure) {
    const summary = page.failure.summary.replace(/^(deadlock|the trace|the run|at event)/, (word) => word[0].toUpperCase() + word.slice(1));
    return `${[summary, page.failure.reason].filter(Boolean).join(" — ")}.`;
  }
  if (page.result === "implementable") return `Every role of ${page.title} can play its part from what it sees.`;
  const headline = page.text.split("\n").find((line) => line.startsWith(`${resultWords}: `)) ?? "";
  return `${headline.slice(resultWords.length + 2).replace(/^no fault/, "No fault").replace(/\.$/, "")}.`;
}

function showVerdict(violation) {
  const sign = { implementable: "✓", pass: "✓", unknown: "?" }[page.result] ?? "✕";
  const context = [page.title, violation?.condition, `parley ${page.command}`].filter(Boolean).join(" · ");
  document.title = `${resultWords}: ${context}`;
  byId("verdict").className = page.result;
  fill("verdict", html("span", { class: "badge" }, `${sign} ${resultWords}`), html("span", { class: "hint" }, context),
    html("h1", {}, verdictSentence(violation)));
}

function sourceMarks(violation) {
  const marks = (ids, note) => ids.filter((id) => id !== undefined).map((id) => ({ ...page.transitions[id], note }));
  if (violation) {
    const { pathA, pathB } = violation;
    // The common start is left unmarked, unless the runs differ only in its values.
    const parting = pathA.findIndex((id, index) => id !== pathB[index]);
    const first = parting < 0 || parting >= pathB.length ? 0 : parting;
    return [...marks(pathA.slice(first, -1), "first run"), ...marks(pathB.slice(first), "second run"),
      ...marks(pathA.slice(-1), "right in the first run"),
      ...marks([violation.runB.events.at(-1).transition], "wrong in the second run")];
  }
  if (page.failure) {
    const { kind, involved, due, waits } = page.failure;
    const wrong = kind === "violation" ? [page.run.events.at(-1)?.transition] : [];
    return [...marks(wrong, "the failing event"), ...marks(involved.filter((id) => !due.includes(id)), "involved"),
      ...marks(due, kind === "violation" ? "allowed instead" : "still due"),
      ...waits.flatMap(({ role, expected }) => marks(expected, `${page.roles[role]} waits here`))];
  }
  if (page.covered) return marks([...page.transitions.keys()].filter((id) => !page.covered[id] && !page.transitions[id].hidden), "never taken");
  if (!page.fault) return [];
  return [{ file: page.sources.findIndex(({ name }) => name === page.fault.file), line: page.fault.line, note: "here" }];
}

function showFinding(markStates, index) {
  const violation = page.violations?.[index];
  page.cause = page.causes?.[index];
  if (page.cause) Object.assign(page, { failure: page.cause.failure, run: page.cause.run });
  if (page.failure) showFailure(page);
  showVerdict(violation);
  byId("violations").querySelectorAll("button").forEach((tab, at) => tab.setAttribute("aria-pressed", at === index));
  if (violation) {
    showTwins(page.roles, violation);
    byId("player-title").textContent = "The second run, step by step";
  }
  const markLine = page.sources && showSource(page.sources, sourceMarks(violation));
  const run = violation?.runB ?? page.run;
  const endsWrong = Boolean(violation) || page.failure?.kind === "violation";
  if (run) showPlayer(page, run, { endsWrong, markStates, markLine });
}

function showTabs(markStates, count, titles) {
  const tabs = titles.map((title, index) => {
    const tab = html("button", { type: "button" }, title);
    tab.onclick = () => showFinding(markStates, index);
    return tab;
  });
  const rest = count - tabs.length;
  fill("violations", ...tabs, rest > 0 && html("p", { class: "hint" }, `and ${rest} more, which --json gives`));
}

function showPage() {
  byId("report").querySelector("pre").textContent = page.text;
  byId("report").open = !page.machines;
  const markStates = page.machines && showMachines(page);
  if (page.violations?.length > 1) {
    showTabs(markStates, page.violationCount,
      page.violations.map(({ role, condition }, index) => `Problem ${index + 1}: ${page.roles[role]}, ${condition}`));
  }
  if (page.causes?.length > 0) {
    showTabs(markStates, page.causeCount, page.causes.map(({ sessions, failure }, index) =>
      `Cause ${index + 1}: ${failure.kind} in ${grouped(sessions)} ${sessions > 1 ? "sessions" : "session"}`));
    byId("violations").prepend(html("p", { id: "sessions" }, page.text.split("\n").slice(0, 2).map((line) => line.trim()).join(". ")));
  }
  if (page.advice) showAdvice(page.advice);
  if (page.covered) showCoverage(page);
  if (page.replay) fill("replay", html("h2", {}, "To see it again"), html("pre", {}, page.replay));
  // A failure's own run matters more than the campaign around it.
  if (page.failure || page.causes?.length > 0) byId("player").after(byId("replay"), byId("coverage"));
  showFinding(markStates, 0);
}

showPage();
