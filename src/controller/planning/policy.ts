/** How a user's own policy plugs in. It chooses routes, and rates if it likes; the controller points and keeps them safe. */
import type { Scheme } from "../../core/solver/problem.js";

/** By node id: the id of its parent, or null for a node that is dropped. */
export type Parents = Readonly<Record<string, string | null>>;

/**
 * By node id: its parent, null to drop it, or its parent and own rate. A rate is served while the links hold it, and a
 * lower one when they do not. The scheme shares what is left among the nodes that were given none.
 */
export type Decision = Readonly<Record<string, string | null | { readonly parent: string; readonly rateGbps: number }>>;

/** What the controller believes. None of it is the emulated world's truth. */
export interface PolicyView {
  readonly atMs: number;
  readonly scheme: Scheme;
  /** Undefined until a link has been measured. */
  readonly rainMmPerHour: number | undefined;
  /** The routes that were last asked for. */
  readonly parents: Parents;
  /** By node id: the rate that it is served at, or 0. */
  readonly ratesGbps: Readonly<Record<string, number>>;
  /** The estimated loss between two sites. Infinity for a path that is blocked, has failed or lacks a terminal. */
  lossDb(a: string, b: string): number;
}

export interface Policy {
  readonly name: string;
  /**
   * Called about once a second, but never while a promise of its own is open. Nodes that are left out keep their parent
   * and rate, and so do all if it returns nothing.
   */
  decide(view: PolicyView): Decision | undefined | Promise<Decision | undefined>;
}

export const POLICIES = ["adaptive", "table", "direct"] as const;
export type PolicyName = (typeof POLICIES)[number];

export const isPolicyName = (name: unknown): name is PolicyName => POLICIES.some((known) => known === name);

/** The subject of the events that say why a policy is not followed. */
export const POLICY_SUBJECT = "policy";
