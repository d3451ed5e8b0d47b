/** The kinds of unit that a terminal is made of. */
export const UNIT_KINDS = ["transceiver", "gimbal", "attenuator"] as const;
export type UnitKind = (typeof UNIT_KINDS)[number];
