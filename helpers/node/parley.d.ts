/** An integer past 2^53 is a `bigint`. */
export type Value = null | boolean | number | bigint | string | Value[] | { [key: string]: Value };

export interface Start {
  role: string;
  roles: string[];
  seed: number;
}

/** The protocol fixes the types of the values, so a caller may state them. */
export interface Message<Values extends Value[] = Value[]> {
  from: string;
  label: string;
  values: Values;
}

export interface ReceiveOptions {
  /** The role is content if nothing more comes. */
  mayEnd?: boolean;
  /** A message that it refuses stays in its channel. */
  only?: (message: Message) => boolean;
  /** The role is ready to give up on any one of the senders. */
  timeoutMs?: number;
}

/** Roles or families, and then options. With no names, anyone. */
export type Senders = (string | string[])[] | [...(string | string[])[], ReceiveOptions];

/** Unwinds the role when its run is over. A `catch` should throw it on. */
export class Stop {}

/** The role has given up on `from`. */
export class Timeout extends Error {
  constructor(from: string);
  from: string;
}

/** Calls `role`, which may be async, once for each run, until parley has no more. */
export function run(role: (start: Start) => unknown): Promise<void>;
/** Never waits. */
export function send(to: string, label?: string, ...values: unknown[]): void;
/** For two messages that differ only by types that the values do not show. */
export function sendTyped(to: string, label: string, types: string[], ...values: unknown[]): void;
/** Blocks until a message comes, or throws `Timeout`. */
export function receive<Values extends Value[] = Value[]>(...senders: Senders): Message<Values>;
/** A number that parley picks, replays and shrinks. Both ends are included. */
export function choose(min: number, max: number): number;
