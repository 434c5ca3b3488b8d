import type { Message, Senders, Value } from "../parley.js";

export { Stop, Timeout, choose, run, send, sendTyped } from "../parley.js";
export type { Message, ReceiveOptions, Senders, Start, Value } from "../parley.js";

/** A message goes to the oldest wait that accepts it, and otherwise to its label's handler. */
export function receive<Values extends Value[] = Value[]>(...senders: Senders): Promise<Message<Values>>;
/** For this run, calls `handler`, which may be async, with each such message that no `receive` takes. */
export function on<Values extends Value[] = Value[]>(label: string, handler: (message: Message<Values>) => unknown): void;
/** Removes one handler, or all. The role is done when its function has returned and no handler is left. */
export function off(label?: string): void;
