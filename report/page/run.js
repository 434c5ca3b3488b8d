// What follows from a run's events alone.

export function actorOf(event) {
  return event.send ? event.from : event.to;
}

export function sentence(roles, { send, timeout, from, to, text, branch }) {
  const where = branch ? ` in branch ${branch}` : "";
  if (timeout) return `${roles[to]} gives up on ${roles[from]}${where}`;
  return (send ? `${roles[from]} sends ${text} to ${roles[to]}` : `${roles[to]} receives ${text} from ${roles[from]}`) + where;
}

/** An event that can come next, in the shape of one that has happened. */
export function nextEvent(transitions, { id, arrived, send = false, timeout }) {
  return { ...transitions[id], send, timeout, text: arrived ?? transitions[id].text };
}

/**
 * Every message of a run in the order sent, with the indices of its two events.
 * `sent` is -1 before the first event shown, and `received` is Infinity if that never happens. A message that
 * is `lost` has the index of its time-out there, which may come before its send.
 */
export function messagesOf(run) {
  const messages = [];
  const post = ({ from, to, text }, sent) => messages.push({ from, to, text, sent, received: Infinity });
  for (const message of run.inFlight) post(message, -1);
  run.events.forEach((event, index) => event.send && post(event, index));
  run.events.forEach(({ takes, timeout }, index) => {
    if (takes !== undefined) Object.assign(messages[takes], { received: index, lost: timeout });
  });
  // Where a log has only one end of a message, the other is drawn beside it.
  for (const message of messages) if (run.events[message.sent]?.alone) message.received = message.sent;
  run.events.forEach(({ from, to, text, send, alone, timeout }, index) => {
    if (alone && !send && !timeout) messages.push({ from, to, text, sent: index, received: index });
  });
  return messages;
}

/** The channels that hold something after `step` events. */
export function channelsAt(messages, step) {
  const channels = new Map();
  for (const { from, to, text, sent, received } of messages) {
    if (sent >= step || received < step) continue;
    const key = `${from} ${to}`;
    if (!channels.has(key)) channels.set(key, { from, to, texts: [] });
    channels.get(key).texts.push(text);
  }
  return [...channels.values()].sort((a, b) => a.from - b.from || a.to - b.to);
}

/** By role, the states of its machine that it may be in after `step` events, or was in last if it has left it. */
export function statesAt(run, step) {
  const places = run.states.map((states) => ({ states, hasLeft: false }));
  for (const event of run.events.slice(0, step)) {
    const place = places[actorOf(event)];
    place.hasLeft = event.states.length === 0;
    if (!place.hasLeft) place.states = event.states;
  }
  return places;
}
