// The Client of ../retry.scr. After its last attempt it leaves without a word.
const { Timeout, receive, run, send } = require("parley");

const ATTEMPTS = 3;

run(() => {
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    send("Server", "request");
    try {
      receive("Server", { timeoutMs: 200 * 2 ** attempt });
      return send("Server", "thanks");
    } catch (error) {
      if (!(error instanceof Timeout)) throw error;
    }
  }
});
