/** How a user's own policy plugs in. It chooses the routes; the controller points, sets the rates and keeps them safe. */
import type { Scheme } from "../../core/solver/problem.js";

/** By node id: the id of its parent, or null for a node that is dropped. */
export type Parents = Readonly<Record<string, string | null>>;

/** What the controller believes. None of it is the emulated world's truth. */
export interface PolicyView {
  readonly atMs: number;
  readonly scheme: Scheme;
  /** Undefined until a link has been measured. */
  readonly rainMmPerHour: number | undefined;
  /** The routes that were last asked for. */
  readonly parents: Parents;
  /** The estimated loss between two sites. Infinity for a path that is blocked, has failed or lacks a terminal. */
  lossDb(a: string, b: string): number;
}

export interface Policy {
  readonly name: string;
  /** Called about once a second. Nodes that are left out keep their parent, and so do all if it returns nothing. */
  decide(view: PolicyView): Parents | undefined;
}

export const POLICIES = ["adaptive", "table", "direct"] as const;
export type PolicyName = (typeof POLICIES)[number];
