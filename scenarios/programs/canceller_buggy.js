// The Client of ../cancel-crossing.scr. It expects no result once it has cancelled.
const { choose, receive, run, send } = require("parley");

run(() => {
  const cancel = choose(0, 1) === 1;
  send("Worker", "submit");
  send("Worker", "decide", cancel);
  if (!cancel) receive("Worker");
  receive("Worker");
});
