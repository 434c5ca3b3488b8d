// The Client of ../cancel-crossing.scr.
const { choose, receive, run, send } = require("parley");

run(() => {
  const cancel = choose(0, 1) === 1;
  send("Worker", "submit");
  send("Worker", "decide", cancel);
  receive("Worker"); // the result, wanted or not
  receive("Worker");
});
