/** The kinds of unit that a terminal is made of. */
export const UNIT_KINDS = ["transceiver", "gimbal", "attenuator"] as const;
export type UnitKind = (typeof UNIT_KINDS)[number];

/** Those, and the router, which belongs to a whole site. */
export const ALL_UNIT_KINDS = [...UNIT_KINDS, "router"] as const;
export type AnyUnitKind = (typeof ALL_UNIT_KINDS)[number];
