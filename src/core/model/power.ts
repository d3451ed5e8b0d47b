/** Powers add in watts, not in dBm. */

export const milliwatts = (dbm: number): number => Math.exp((dbm * Math.LN10) / 10);
export const dbmOf = (mw: number): number => (mw > 0 ? 10 * Math.log10(mw) : -Infinity);

export const addDbm = (aDbm: number, bDbm: number): number => dbmOf(milliwatts(aDbm) + milliwatts(bDbm));
/** -Infinity if nothing is left. */
export const subtractDbm = (aDbm: number, bDbm: number): number => dbmOf(milliwatts(aDbm) - milliwatts(bDbm));
