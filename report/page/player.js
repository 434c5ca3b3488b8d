// Steps through a run. Step n is the moment after its first n events.
import { drawChart } from "./chart.js";
import { byId, grouped, html, listItems } from "./dom.js";
import { actorOf, channelsAt, messagesOf, nextEvent, statesAt, sentence } from "./run.js";

let playTimer;

function pause() {
  clearInterval(playTimer);
  playTimer = undefined;
  byId("play").textContent = "Play";
}

function showList(id, rows, otherwise) {
  byId(id).replaceChildren(...(rows.length > 0 ? rows : [html("li", { class: "hint" }, otherwise)]));
}

function showChannels(roles, channels) {
  const most = 6;
  showList("channels", listItems(channels, ({ from, to, texts }) => [`${roles[from]} → ${roles[to]}`,
    ...texts.slice(0, most).map((text) => html("code", { class: "chip" }, text)),
    texts.length > most && ` and ${grouped(texts.length - most)} more`]), "All are empty.");
}

/** Each of `allowed` has a transition's id, and for a receive the message that has arrived. */
function showAllowed({ roles, transitions }, allowed, lead, otherwise) {
  const rows = listItems(allowed ?? [], (next) => [
    sentence(roles, nextEvent(transitions, next)),
    next.tentative && ", if the guards on the way allow it",
    html("span", { class: "hint" }, ` line\u00a0${transitions[next.id].line}`)]);
  if (lead) rows.unshift(html("li", { class: "hint" }, lead));
  showList("allowed", rows, allowed ? "Nothing." : otherwise);
}

/** Events are numbered from 0, as in the text report and in JSON. */
function positionWords({ start, events }, step) {
  if (events.length === 0) return "No events";
  const range = `${start} to ${start + events.length - 1}`;
  return step === 0 ? `Before events ${range}` : `Event ${start + step - 1} of ${range}`;
}

/** What the failure has ruled out is not shown as allowed. */
function allowedInstead({ failure, transitions }, allowed, event) {
  return allowed?.filter((next) => {
    const actor = actorOf(nextEvent(transitions, next));
    return failure && actor === actorOf(event) ? failure.due.includes(next.id) : !next.tentative || next.id !== event.transition;
  });
}

function showCut({ start, inferred }) {
  byId("cut").hidden = start === 0;
  byId("cut").textContent = `This is the end of a longer run: the first ${grouped(start)} events are left out.` +
    (inferred ? " Its start was not kept, so states and channels are inferred from the later events." : "");
}

function bindControls(actions, moveTo) {
  for (const [id, action] of Object.entries(actions)) byId(id).onclick = action;
  byId("slider").oninput = () => moveTo(Number(byId("slider").value));
  byId("chart").onclick = ({ target }) => {
    const point = target.closest(".event");
    if (point) moveTo(Number(point.dataset.index) + 1);
  };
  const keys = { Home: "first", ArrowLeft: "back", " ": "play", ArrowRight: "next", End: "last" };
  document.onkeydown = (press) => {
    const isTaken = press.key === " " && press.target.matches("button, summary");
    if (!keys[press.key] || isTaken || press.altKey || press.ctrlKey || press.metaKey || press.shiftKey) return;
    press.preventDefault();
    actions[keys[press.key]]();
  };
}

/** Opens at the end of the run. With `endsWrong`, its last event breaks the protocol. */
export function showPlayer(data, run, { endsWrong, markStates, markLine }) {
  const { events } = run;
  const messages = messagesOf(run);
  byId("player").hidden = false;
  byId("machines-slot").append(byId("machines"));
  byId("slider").max = events.length;
  showCut(run);
  const markStep = drawChart(byId("chart"), data.roles, run, { wrong: endsWrong ? events.length - 1 : -1 });

  if (events.length === 0) byId("chart").append(html("p", { class: "hint empty" }, "No message was sent."));

  let step;
  const show = (wanted) => {
    step = Math.max(0, Math.min(wanted, events.length));
    const event = events[step - 1];
    const isWrong = endsWrong && step === events.length;
    const words = event ? `Event ${run.start + step - 1}: ${sentence(data.roles, event)}` : "Before the first event";
    byId("slider").value = step;
    byId("position").textContent = positionWords(run, step);
    byId("now").textContent = isWrong ? `✕ ${words}, which breaks the protocol` : words;
    byId("now").classList.toggle("wrong", isWrong);
    byId("bytes").hidden = !run.bytes;
    byId("bytes").textContent = run.bytes?.[step - 1] || "\u00a0";
    showChannels(data.roles, channelsAt(messages, step));
    let { allowed } = events[step - (isWrong ? 2 : 1)] ?? run;
    if (isWrong) allowed = allowedInstead(data, allowed, event);
    showAllowed(data, allowed, isWrong && allowed && "Nothing now. Just before, it allowed:",
      run.inferred ? "Not known without the start of the run." : "Not worked out for this step.");
    markStep(step);
    markStates(statesAt(run, step), event && actorOf(event));
    markLine(data.transitions[event?.transition]);
  };
  const moveTo = (wanted) => {
    pause();
    show(wanted);
  };
  const play = () => {
    if (playTimer) return pause();
    if (step === events.length) show(0);
    byId("play").textContent = "Pause";
    playTimer = setInterval(() => (step + 1 < events.length ? show : moveTo)(step + 1), events.length > 100 ? 150 : 700);
  };
  bindControls({ first: () => moveTo(0), back: () => moveTo(step - 1), play, next: () => moveTo(step + 1),
    last: () => moveTo(events.length) }, moveTo);
  moveTo(events.length);
}
